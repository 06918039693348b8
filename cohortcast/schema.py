"""The JSON Schema of scenario files. `python -m cohortcast.schema` prints scenario.schema.json."""

import json

from model_core.json_schema import schema_document
from model_core.scenario.tables.files import FileTable


def schema_text() -> str:
    """A file may also name a table by its file, and name this schema."""
    schema = schema_document()
    schema["$defs"]["FileTable"] = FileTable.model_json_schema()
    fields = schema["properties"]
    fields["tables"]["additionalProperties"]["anyOf"].append({"$ref": "#/$defs/FileTable"})
    fields["$schema"] = {"type": "string", "description": "Where an editor finds this schema."}
    return json.dumps(schema, indent=2) + "\n"


if __name__ == "__main__":
    print(schema_text(), end="")
