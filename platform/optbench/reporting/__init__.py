"""Tables, HTML reports and figures of stored runs."""
