"""Where the shipped configs and published tables live, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

CONFIGS = _ROOT / "configs"
PUBLISHED = _ROOT / "experiments" / "published"


def study_names() -> list[str]:
    return sorted(path.stem for path in CONFIGS.glob("*.yaml"))
