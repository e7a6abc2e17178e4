"""How a point reaches a program: by arguments, the environment, a JSON file and templates."""

from __future__ import annotations

import json
import os
import re
import shlex
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from acro_asktell.programs.folders import LOG, PARAMS, RESULT
from acro_asktell.programs.placeholders import Text, parse, spell
from acro_asktell.programs.templates import Template
from acro_asktell.space import Categorical, Parameter

OURS = ("id", "worker", "dir", "params", "result")  # placeholders, and ACRO_ variables
PREFIX = "ACRO_PARAM_"
SETTERS = {"--set", "--define", "--param", "--env", "--override", "-D"}  # they take key=value
_FLAG = re.compile(r"--?[^\W\d][^=\s]*")
_KEYED = re.compile(r"[^={\s]+=")
_SCRIPT_FLAG = re.compile(r"-[a-z]{0,3}c")  # as in sh -ec, or python -c


class Call(NamedTuple):
    arguments: list[str]
    variables: dict[str, str]
    result: str  # the file in which the program may leave its result


class Command:
    """All that can be wrong with it is refused here, before anything runs."""

    def __init__(
        self,
        words: Sequence[str],
        parameters: Mapping[str, Parameter],
        templates: Sequence[str] = (),
        result: str | None = None,
        gpus: Sequence[str] = (),
    ) -> None:
        self.words, self._parameters, self._gpus = list(words), parameters, gpus
        self.template_paths = list(templates)
        known = dict.fromkeys([*parameters, *OURS, *["template"] * bool(templates)])
        self._templates = [Template(path, known) for path in templates]
        self._texts = [parse(word, known) for word in words]
        self.result = None if result is None else parse(result, known)
        self._variables = _variable_names(list(parameters))
        lines = [line for template in self._templates for line in template.lines]
        named = {name for text in (*self._texts, *lines) for name in text.names}
        # The parameters that only the environment brings.
        self.unnamed = [] if "params" in named else [n for n in parameters if n not in named]
        # Whether each trial has a result file of its own.
        self.keeps_results = not self.result or bool(self.result.names & {"dir", "id"})
        self._check_formats([*self._texts, *lines, *filter(None, [self.result])])
        self._check_conditions()
        self._check_files()

    def suits(self, parameters: Mapping[str, Parameter]) -> bool:
        """Whether what was checked holds for these too. Their ranges may differ."""
        ours, theirs = ({n: p.when for n, p in s.items()} for s in (self._parameters, parameters))
        return ours == theirs

    def unnamed_templates(self) -> list[str]:
        """Those whose copies the program can only find through its environment."""
        named = {name for text in self._texts for name in text.names} - self._parameters.keys()
        if "dir" in named or any("ACRO_DIR" in word for word in self.words):
            return []
        left = self._templates[1:] if "template" in named else self._templates
        return [t.path for t in left if all(_redirected(w, t, "") is None for w in self.words)]

    def call(self, params: Mapping[str, Any], id: int, worker: int, folder: str) -> Call:
        values = self._ours(id, worker, folder)
        ours = {f"ACRO_{name.upper()}": str(values[name]) for name in OURS}
        values = self._values(params, values)
        if self.result:
            ours["ACRO_RESULT"] = os.path.abspath(self.result.fill(values) or "")
            values |= {} if "result" in self._parameters else {"result": ours["ACRO_RESULT"]}
        if self._gpus:
            ours["CUDA_VISIBLE_DEVICES"] = self._gpus[worker]
        ours |= {v: spell(params[name]) for name, v in self._variables.items() if name in params}
        arguments = list(self._arguments(values))
        for template in self._templates:
            arguments = [_redirected(word, template, folder) or word for word in arguments]
        return Call(arguments, ours, ours["ACRO_RESULT"])

    def write_inputs(self, params: Mapping[str, Any], id: int, worker: int, folder: str) -> None:
        with open(os.path.join(folder, PARAMS), "w") as file:
            print(json.dumps(params, default=str), file=file)
        for template in self._templates:
            template.write(folder, self._values(params, self._ours(id, worker, folder)))

    def line(self, call: Call) -> str:
        """For a shell. It sets our variables only if the program can be seen to need them."""
        needed = self.unnamed or self.unnamed_templates() or any("ACRO_" in w for w in self.words)
        variables = [f"{k}={v}" for k, v in call.variables.items() if k.startswith("ACRO_")]
        return shlex.join([*(["env", *variables] if needed else []), *call.arguments])

    def _ours(self, id: int, worker: int, folder: str) -> dict[str, Any]:
        files = {"params": PARAMS, "result": RESULT}
        if self._templates:
            files["template"] = self._templates[0].name
        paths = {name: os.path.join(folder, file) for name, file in files.items()}
        return {"id": id, "worker": worker, "dir": folder, **paths}

    def _values(self, params: Mapping[str, Any], ours: dict[str, Any]) -> dict[str, Any]:
        """A parameter's name goes before ours, even while it is inactive."""
        return {**{k: v for k, v in ours.items() if k not in self._parameters}, **params}

    def _arguments(self, values: Mapping[str, Any]) -> Iterator[str]:
        filled = [text.fill(values) for text in self._texts]
        flags = {i - 1 for i, word in enumerate(filled) if word is None and self._has_flag(i)}
        flags |= {i for i, word in enumerate(filled) if word == "" and self._is_switch(i)}
        return (word for i, word in enumerate(filled) if word is not None and i not in flags)

    def _is_switch(self, place: int) -> bool:
        """Whether the word is itself a flag or nothing, as with the choices "--amp" and ""."""
        parameters = [self._parameters.get(name) for name in self._texts[place].names]
        return any(
            isinstance(p, Categorical) and all(str(choice)[:1] in "-" for choice in p.choices)
            for p in parameters
        )

    def _has_flag(self, place: int) -> bool:
        """Whether the word before is this one's flag. In `--quiet rate={rate}` it is not."""
        before, word = self.words[place - 1 : place + 1]
        if word.startswith("-") or not _FLAG.fullmatch(before):
            return False
        return not _KEYED.match(word) or before in SETTERS or self.words.count(before) > 1

    def _check_formats(self, texts: list[Text]) -> None:
        ours = self._ours(0, 0, "")
        for name, form in {field for text in texts for field in text.fields if field.format}:
            if (parameter := self._parameters.get(name)) is None:
                samples = [ours[name]]
            else:
                samples = [*parameter.choices] if isinstance(parameter, Categorical) else []
                samples = samples or [getattr(parameter, "low", 0)]
            try:
                for sample in samples:
                    spell(sample, form)
            except (TypeError, ValueError):
                raise ValueError(
                    f"{{{name}:{form}}} cannot write {sample!r}; write {{{name}}}"
                ) from None

    def _check_conditions(self) -> None:
        """Leaving an inactive parameter out must not take anything else with it."""
        when = {name: p.when for name, p in self._parameters.items() if p.when}
        scripts = [
            (text, "the script")
            for before, word, text in zip(self.words, self.words[1:], self._texts[1:], strict=False)
            if _SCRIPT_FLAG.fullmatch(before) and len(word.split()) > 1
        ]
        for text, what in [(self._texts[0], "the program"), (self.result, "--result"), *scripts]:
            if text and (names := sorted(text.names & when.keys())):
                raise ValueError(
                    f"{what} would be left out whenever {names[0]} is inactive; take "
                    f"{{{names[0]}}} out of it, and read ${self._variables[names[0]]} instead"
                )
        for template in self._templates:
            for line in template.lines:
                names = [name for name in self._parameters if name in line.names]
                if len({repr(when.get(name)) for name in names}) > 1:
                    name = next(name for name in names if name in when)
                    raise ValueError(
                        f"{template.path}: the line with {{{name}}} is left out whenever that is "
                        "inactive, and holds other parameters; give it a line of its own"
                    )

    def _check_files(self) -> None:
        taken = [LOG, PARAMS, RESULT]
        for template in self._templates:
            if template.name in taken:
                raise ValueError(
                    f"{template.path}: a trial's folder has a {template.name} already; rename it"
                )
            taken.append(template.name)
        program = self._texts[0].fill({})
        if program is not None and not shutil.which(program):
            if os.path.isfile(program):
                cure = "make it executable, and give its folder, as in ./train.sh; or put its "
                cure += "interpreter before it"
            elif len(program.split()) > 1:
                cure = "no shell is involved, so leave out the quotes around the command"
            else:
                cure = "for variables or pipes, use env or sh -c" if "=" in program else ""
            raise ValueError(f"cannot start {program!r}: {cure or 'there is no such program'}")


def environment(call: Call) -> dict[str, str]:
    """Python is told not to buffer, or its values would come too late to stop it."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(PREFIX)}
    return {**inherited, "PYTHONUNBUFFERED": "1", **call.variables}


def _redirected(word: str, template: Template, folder: str) -> str | None:
    """A word that names the template, alone or as in --config=PATH, made to name its copy."""
    for start in 0, word.find("=") + 1:
        if word[start:] and os.path.abspath(word[start:]) == os.path.abspath(template.path):
            return word[:start] + os.path.join(folder, template.name)
    return None


def _variable_names(names: list[str]) -> dict[str, str]:
    """In capitals. Names that would then be alike, such as T and t, stay as they are."""
    plain = {name: re.sub(r"\W", "_", name).upper() for name in names}
    counts = Counter(plain.values())
    return {n: PREFIX + (v if counts[v] == 1 else n.replace("=", "_")) for n, v in plain.items()}
