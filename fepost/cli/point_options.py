"""The options that `point`, `fit` and `validate` share."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from fepost.tables.options import TableOptions

Material = Annotated[
    str | None, typer.Option("--material", "-m", help="A shipped material's name, a material file, or a job file.")
]
Criteria = Annotated[
    list[str] | None,
    typer.Option(
        "--criteria", "--criterion", "-c", help="Names with commas between. Default: all that the material can serve."
    ),
]
MeanStress = Annotated[str | None, typer.Option(help="For the uniaxial methods: goodman, swt ... Default: none.")]
CompressiveMeanHelps = Annotated[
    bool, typer.Option("--compressive-mean-helps", help="Let a compressive mean lengthen the life in those methods.")
]
ShearAmplitude = Annotated[
    str | None, typer.Option(help="smallest_circle (default), longest_chord, rectangular_hull or smallest_ellipse.")
]
ParametersAt = Annotated[
    float | None, typer.Option(metavar="CYCLES", help="Fix the criteria's parameters at this life.")
]
LifeCurve = Annotated[str | None, typer.Option(help="With fixed parameters, the curve for the life: axial or torsion.")]
RunoutCycles = Annotated[float | None, typer.Option(metavar="CYCLES", help="Tests that reach this life are run-outs.")]
Separator = Annotated[str | None, typer.Option(help="Of the table: comma, semicolon, tab, space or pipe.")]
Decimal = Annotated[str | None, typer.Option(help="The table's decimal mark: point or comma.")]
Sheet = Annotated[str | None, typer.Option(help="The workbook's sheet, by name or number.")]
HeadingRow = Annotated[int | None, typer.Option(min=0, help="The table's row of names, counted from 1.")]
FirstRow = Annotated[int | None, typer.Option(min=1, help="The table's first row of data, counted from 1.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")]


def table_options(
    separator: str | None, decimal: str | None, sheet: str | None, heading_row: int | None, first_row: int | None
) -> "TableOptions":
    from fepost.tables.options import TableOptions

    return TableOptions(separator=separator, decimal=decimal, sheet=sheet, heading_row=heading_row, first_row=first_row)
