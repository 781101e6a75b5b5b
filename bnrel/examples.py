"""The example models that come with bnrel."""

from pathlib import Path

from bnrel.errors import unknown


def examples() -> dict[str, Path]:
    package = Path(__file__).parent
    folder = package / "networks" if (package / "networks").is_dir() else package.parent / "networks"  # a checkout
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def example(name: str) -> Path:
    """The path of an example's model file, such as that of ``"system_c"``."""
    known = examples()
    if (stem := name.removesuffix(".yaml")) not in known:
        raise unknown("example", name, known)
    return known[stem]
