"""The exceptions that pass between the host and the plugins."""


class InputError(ValueError):
    """Bad usage or a bad file. The message is shown as it is, so it names the cause and the remedy."""


class Skip(Exception):
    """Raised by a method that finds that it does not fit the problem. The message is the reason."""


class ContractViolation(Exception):
    """A method broke a rule of the contract. The message is the reason why its run failed."""


class Undeclared(ContractViolation, AttributeError):
    """A method read something that its `needs` do not list."""


class Unknown(AttributeError):
    """A theorem read a name that the run does not have, so the theorem does not apply."""


class UnknownMeasure(Unknown):
    """The name was read as a measure, and not as a constant."""


class Unrecorded(Exception):
    """A theorem read a number that was not recorded at this iteration, so it is not tested there."""
