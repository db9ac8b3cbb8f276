"""Carries out a Dockerfile's steps in Debian roots. A step that it does not know is an error."""

import json
import shutil
from dataclasses import dataclass, field

from roots import SUITE, Root, run


@dataclass
class Image:
    root: Root
    folder: str = "/"
    user: str = "root"
    env: dict = field(default_factory=dict)
    entrypoint: list = field(default_factory=list)
    health: list = field(default_factory=list)


def send_context(source, context):
    """Applies a .dockerignore of the form: ignore all, then name the exceptions."""
    first, *rest = [line for line in (source / ".dockerignore").read_text().splitlines()
                    if not line.startswith("#")]
    assert first == "*" and all(line.startswith("!") for line in rest)
    context.mkdir()
    run("cp", "-a", *(path for line in rest for path in source.glob(line[1:])), context)


def copy(image, words, context, stages):
    if words[0].startswith("--from="):
        context = stages[words.pop(0).removeprefix("--from=")].root.path
    *sources, target = words
    place = image.root.path / ("" if target.startswith("/") else image.folder[1:]) / target.lstrip("/")
    for source in (context / name.lstrip("/") for name in sources):
        assert source.is_dir() or target.endswith("/")
        place.mkdir(parents=True, exist_ok=True)
        if source.is_dir():
            run("cp", "-a", f"{source}/.", place)
        else:
            shutil.copy(source, place)


def build(source, dockerfile, minimal, scratch):
    context, stages, image = scratch / "context", {}, None
    send_context(source, context)
    for line in (source / dockerfile).read_text().replace("\\\n", "").splitlines():
        step, _, rest = line.partition(" ")
        if step == "FROM":
            base, _, name = rest.partition(" AS ")
            assert base == f"debian:{SUITE}-slim"
            image = stages[name] = Image(minimal.copy(scratch / f"stage{len(stages)}"))
        elif step == "WORKDIR":
            image.folder = rest
            (image.root.path / rest[1:]).mkdir(parents=True, exist_ok=True)
        elif step == "COPY":
            copy(image, rest.split(), context, stages)
        elif step == "RUN":
            assert image.user == "root" and not image.env
            image.root.sh(rest, image.folder)
        elif step == "USER":
            image.user = rest
        elif step == "ENV":
            image.env.update(pair.split("=", 1) for pair in rest.split())
        elif step == "ENTRYPOINT":
            image.entrypoint = json.loads(rest)
        elif step == "HEALTHCHECK":
            image.health = json.loads(rest.partition(" CMD ")[2])
        else:
            assert step in ("", "#", "VOLUME", "EXPOSE"), line
    return image
