"""`osd vectors`."""

import json
from pathlib import Path

import click

from osd.formats import json_text
from osd_check.cli.options import folder_option
from osd_check.cli.output import say, say_json
from osd_check.conformance.schemas import schemas
from osd_check.conformance.vectors import vectors
from osd_check.system.writing import write_folder


@click.command("vectors")
@folder_option("--output", "-o", text="Write vectors.json and the formats' JSON Schemas here.")
def command(output: Path | None) -> None:
    """Print the test vectors: instances with their expected traces, as JSON."""
    if output is None:
        say_json(vectors())
        return
    texts = {"vectors.json": json_text.page(vectors())}
    for name, schema in schemas().items():
        texts[f"{name}.schema.json"] = json.dumps(schema, indent=1)
    write_folder(output, texts)
    say(*(str(output / name) for name in texts))
