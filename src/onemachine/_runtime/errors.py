"""The exceptions that the package raises, and its warning."""


class InputError(ValueError):
    """The input was refused. The message names the cause and the place.

    It is a ValueError. The command prints its message without a traceback.

    Examples
    --------
    >>> import onemachine as om
    >>> try:
    ...     om.Instance(processing=[4, -2])
    ... except om.InputError as error:
    ...     print(error)
    processing[1]: -2 is negative
    """


class Infeasible(InputError):
    """It is proved that no order of the jobs meets their constraints.

    It is an `InputError`. The message names the jobs whose deadlines or precedences conflict.

    Examples
    --------
    >>> import onemachine as om
    >>> try:
    ...     om.Instance([4, 2], names=["a", "b"], after=[[0], None])
    ... except om.Infeasible as error:
    ...     print(error)
    no order fits: 'a' waits for itself
    """


class JobError(InputError):
    """One job has a bad value. The table reader turns `job` and `field` into a row and a column."""

    def __init__(self, job: int, field: str, cause: str) -> None:
        super().__init__(job, field, cause)
        self.job, self.field, self.cause = job, field, cause

    def __str__(self) -> str:
        return f"{self.field}[{self.job}]: {self.cause}"


class Notice(UserWarning):
    """A warning that part of the input was ignored, such as the weights under an unweighted objective.

    It is a UserWarning, which the `warnings` module can filter.

    Examples
    --------
    >>> import warnings
    >>> import onemachine as om
    >>> jobs = om.Instance([4, 2], due=[3, 3], weight=[1, 5])
    >>> with warnings.catch_warnings(action="ignore", category=om.Notice):
    ...     om.solve(jobs, "tardiness").value
    3
    """
