"""The example models that come with bnrel."""

from pathlib import Path

from bnrel.errors import InputError, unknown


def examples() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    folder = package / "networks"
    if not folder.is_dir():  # a checkout has it beside the package
        folder = package.parent / "networks"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def example(name: str) -> Path:
    """The path of an example's model file, such as that of ``"system_c"``."""
    known, stem = examples(), name.removesuffix(".yaml")
    if stem not in known:
        raise unknown("example", name, known)
    return known[stem]


def copy_example(name: str, folder: Path) -> list[Path]:
    """With the files that it reads. Nothing is written if that would overwrite another file."""
    from bnrel.api.model import checked_model

    path = example(name)
    contents = {path.name: path.read_bytes(), **checked_model(path).copies}
    files = {folder / file: content for file, content in contents.items() if content is not None}
    try:
        for file, content in files.items():
            if file.exists() and file.read_bytes() != content:
                raise InputError(f"{file} is there already, and differs; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for file, content in files.items():
            file.write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return list(files)
