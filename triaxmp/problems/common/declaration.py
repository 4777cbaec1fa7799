"""What the declaration of a problem holds."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.schema import Schema
from triaxmp.numeric.types import Number
from triaxmp.problems.common.comparison import Comparison, Errors, Solver
from triaxmp.records import Record

if TYPE_CHECKING:
    from triaxmp.problems.common.domains import Domain

Arguments = tuple[list[Number], dict[str, Any]]


class Problem:
    """The base class for declaring a problem, which then gets a command, grading and studies.

    A subclass sets at least ``columns``, ``results`` and ``solver``. Its docstring is the help text of its
    command. :doc:`/layout` shows how to add one.

    Attributes
    ----------
    columns : Schema
        The input columns.
    results : tuple of str
        The columns of our answer.
    in_text : int, default 3
        How many of the ``results`` plain text output has. CSV and JSON Lines have all.
    solver : Solver
        The function that solves one row.
    has_vertices : bool, default False
        True if each row is a vertex, and each polygon gets one answer.
    has_command : bool, default True
        False if the problem has no command of its own, because one command serves several problems.
    flags : tuple of str
        Further options of the command, by their names in ``cli/options.py``.
    directed_columns : Schema
        The input columns with ``--direction``.
    direction_results : tuple of str, default ("azi",)
        The columns that our answer gains with ``--direction``.
    answers : Schema or None
        For ``check``: the input columns together with another program's answer. With None, ``check``
        does not know the problem.
    graded : tuple of str
        The columns of that answer which are compared with ours.
    together : tuple of str
        Columns that are used only if all of them are there.
    rank : int, default 100
        If a header fits several problems equally well, ``check`` takes the one of the lowest rank.
    single_result : str
        For the studies: the column that a method means if it returns one number. The default is the
        first of ``results``.
    may_be_infinite : tuple of str
        The results for which infinity can be a right answer.
    has_well_conditioned_miss : bool, default False
        True if ``miss`` never magnifies the error of our own answer, so that fewer digits will do.

    Examples
    --------
    >>> import triaxmp as tx
    >>> from triaxmp import problems
    >>> inverse = problems.named("inverse")
    >>> inverse.inputs, inverse.results
    (('beta0', 'lam0', 'beta1', 'lam1'), ('alpha0', 'alpha1', 's', 'unique'))
    """

    columns: Schema
    results: tuple[str, ...]
    in_text = 3
    solver: Solver

    has_vertices = False
    has_command = True
    flags: tuple[str, ...] = ()

    directed_columns: Schema
    direction_results: tuple[str, ...] = ("azi",)

    answers: Schema | None = None
    graded: tuple[str, ...] = ()
    together: tuple[str, ...] = ()
    rank = 100

    single_result = ""
    may_be_infinite: tuple[str, ...] = ()
    has_well_conditioned_miss = False

    @property
    def inputs(self) -> tuple[str, ...]:
        """The columns that a studied method takes, in order. An optional one is 0 if not given."""
        return (*self.columns.required, *self.columns.optional)

    @property
    def has_miss(self) -> bool:
        """Whether the subclass defines ``miss``, so that methods for it can be studied."""
        return type(self).miss is not Problem.miss

    def domain(self, ellipsoid: Ellipsoid, system: System) -> "Domain":
        """Where the studies look for cases. By default the names of the input columns decide.

        Parameters
        ----------
        ellipsoid : Ellipsoid
            The body of the study.
        system : System
            The coordinate system of its angles.

        Returns
        -------
        Domain
            The ranges of the inputs, and the values at which solvers tend to fail.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp import problems
        >>> from triaxmp.coordinates.systems import system_of
        >>> problems.named("direct").domain(tx.Ellipsoid(3, 2, 1), system_of("geodetic")).names
        ('beta0', 'lam0', 'alpha0', 's')
        """
        from triaxmp.problems.common.domains import domain_of  # it loads the inverse solver

        return domain_of(ellipsoid, system, self.inputs)

    @property
    def name(self) -> str:
        """The name of the problem and of its command: that of its file, with hyphens for underscores."""
        return type(self).__module__.rpartition(".")[2].replace("_", "-")

    def arguments(self, row: Mapping[str, Number], system: str, target: str) -> Arguments:
        """Turn a row into the arguments of the solver.

        Parameters
        ----------
        row : mapping from str to number
            The exact inputs, by column, with angles in degrees.
        system : str
            The coordinate system of those angles.
        target : str
            The coordinate system of the results, for a conversion.

        Returns
        -------
        tuple of (list, dict)
            The positional arguments after the ellipsoid, and all keywords except ``digits``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp import problems
        >>> problems.named("project").arguments({"lon": 2, "lat": 1}, "geodetic", "geodetic")
        ([1, 2], {'system': 'geodetic'})
        """
        return [row[field] for field in self.columns.required], {"system": system}

    def cells(self, record: Record, dms: bool) -> list[str]:
        """Format the solver's answer for printing.

        Parameters
        ----------
        record : Record
            What the solver returned.
        dms : bool
            Write angles as degrees:minutes:seconds.

        Returns
        -------
        list of str
            The text of each of the ``results``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp import problems
        >>> point = tx.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, 0, digits=3)
        >>> problems.named("to-cartesian").cells(point, dms=False)
        ['3.000', '0.000', '0.000']
        """
        return [record.text(field, dms=dms) for field in self.results]

    def direction_cells(self, record: Record, dms: bool) -> list[str]:
        """Format the part of the solver's answer that ``--direction`` adds.

        Parameters
        ----------
        record : Record
            What the solver returned.
        dms : bool
            Write angles as degrees:minutes:seconds.

        Returns
        -------
        list of str
            The text of each of the ``direction_results``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp import problems
        >>> found = tx.from_cartesian(tx.Ellipsoid(3, 2, 1), 3, 0, 0, direction=(0, 1, 0), digits=4)
        >>> problems.named("from-cartesian").direction_cells(found, dms=False)
        ['90.00']
        """
        return [record.text("azimuth", dms=dms)]

    def missing_answer(self, fields: Collection[str]) -> str | None:
        """Say whether a row has enough columns to be graded.

        Parameters
        ----------
        fields : collection of str
            The columns that the row has.

        Returns
        -------
        str or None
            A message that names what is missing, or None if nothing is.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp import problems
        >>> problems.named("inverse").missing_answer(["beta0", "lam0", "beta1", "lam1"])
        'the inverse problem needs s'
        """
        required = self.answers.required if self.answers else self.results[:2]
        if missing := [field for field in required if field not in fields]:
            return f"the {self.name} problem needs {', '.join(missing)}"
        return None

    def miss(self, theirs: Comparison) -> Errors:
        """Measure how far another program's answer is from ours. ``check`` and the studies call this.

        Parameters
        ----------
        theirs : Comparison
            The problem with that program's answer, and the means to solve it with enough digits.

        Returns
        -------
        Errors
            The error as a length, in the unit of the semi-axes, and any error of direction.

        Raises
        ------
        NotImplementedError
            If the subclass does not define it.

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat": 0, "lon": 0, "height": 0, "x": "3.25", "y": 0, "z": 0}
        >>> float(tx.check([row], tx.Ellipsoid(3, 2, 1)).rows[0].miss)  # by the miss of to-cartesian
        0.25
        """
        raise NotImplementedError
