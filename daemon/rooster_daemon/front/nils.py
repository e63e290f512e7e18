"""Many languages send nil for a field that has no value. For an optional field that means its default."""

from msgspec import inspect


def without_nils(value: object, kind: inspect.Type) -> object:
    """A decoded message without its optional fields that are nil. Unknown fields stay, to be refused."""
    match kind, value:
        case inspect.Metadata(), _:
            return without_nils(value, kind.type)
        case inspect.UnionType(), dict() | list():
            for member in kind.types:
                value = without_nils(value, member)
        case inspect.StructType(), dict() if kind.tag is None or value.get(kind.tag_field) == kind.tag:
            fields = {field.encode_name: field for field in kind.fields}
            return {
                name: without_nils(item, fields[name].type) if name in fields else item
                for name, item in value.items()
                if item is not None or name not in fields or fields[name].required
            }
        case inspect.DictType(), dict():
            return {name: without_nils(item, kind.value_type) for name, item in value.items()}
        case inspect.CollectionType(), list():
            return [without_nils(item, kind.item_type) for item in value]
    return value
