"""The exceptions that pass between the host and the plugins."""


class InputError(ValueError):
    """Bad usage or a bad file. The user sees the message unchanged, so name the cause and the remedy."""


class Skip(Exception):
    """Raised by a method that turns out not to apply to the problem. The message gives the reason."""


class ContractViolation(Exception):
    """A method broke a rule of the method interface. The run fails, with the message as its reason."""


class Undeclared(ContractViolation, AttributeError):
    """A method read something that its `needs` do not list."""


class Unknown(AttributeError):
    """A guarantee read a name that the run does not have, so the guarantee does not apply."""


class UnknownMeasure(Unknown):
    """The unknown name was read as a measure, and not as a constant."""


class Unrecorded(Exception):
    """A guarantee read a number that was not recorded at this iteration, so the iteration is not tested."""
