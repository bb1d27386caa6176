"""Completion scripts for bash, zsh and fish, written from the tools' parsers."""

import argparse
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass

from ..cli import InputPath, OutputPath
from .commands import COMMANDS, parser_of, summary_of


@dataclass(frozen=True)
class _Option:
    flags: tuple[str, ...]
    help: str
    takes_value: bool
    choices: tuple[str, ...]
    takes_file: bool


@dataclass(frozen=True)
class _Command:
    """``words`` are a tool's name and, for one of its subcommands, that too."""

    words: tuple[str, ...]
    options: list[_Option]
    offered: dict[str, str]  # subcommands or positional choices, with their help
    has_subcommands: bool


def _commands(parser: argparse.ArgumentParser, words: tuple[str, ...]) -> Iterator[_Command]:
    options, below = [], {}
    offered: dict[str, str] = {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            below = action.choices
            offered |= {name: summary_of(sub) for name, sub in below.items()}
        elif not action.option_strings:
            offered |= dict.fromkeys(map(str, action.choices or ()), "")
        elif action.help != argparse.SUPPRESS:
            options.append(_option(action))
    yield _Command(words, options, offered, bool(below))
    for name, sub in below.items():
        yield from _commands(sub, (*words, name))


def _option(action: argparse.Action) -> _Option:
    is_path = isinstance(action.type, type) and issubclass(action.type, InputPath | OutputPath)
    brief = re.split(r";| \(default", " ".join((action.help or "").split()))[0].replace("%%", "%")
    return _Option(
        tuple(action.option_strings),
        brief,
        action.nargs != 0,
        tuple(map(str, action.choices or ())),
        is_path or action.metavar in ("FILE", "DIR"),
    )


def completion_script(shell: str) -> str:
    commands = [each for name in COMMANDS for each in _commands(parser_of(name), (name,))]
    lines = {"bash": _bash, "zsh": _zsh, "fish": _fish}[shell](commands)
    return "".join(line + "\n" for line in lines)


def _subcommand_patterns(commands: list[_Command]) -> str:
    return "|".join(shlex.quote(" ".join(c.words)) for c in commands if len(c.words) > 1)


def _bash(commands: list[_Command]) -> Iterator[str]:
    yield f"""_regrav_complete() {{
    local tool=${{1##*/}} current=$2 previous=$3 word flags offered files=yes
    if [[ $previous == = ]]; then previous=${{COMP_WORDS[COMP_CWORD-2]}}; fi
    for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
        case "$tool $word" in {_subcommand_patterns(commands)}) tool="$tool $word" ;; esac
    done
    case $tool in"""
    for command in commands:
        flags = " ".join(flag for option in command.options for flag in option.flags)
        yield f"    {shlex.quote(' '.join(command.words))})"
        yield f"        flags={shlex.quote(flags)} offered={shlex.quote(' '.join(command.offered))}"
        yield "        case $previous in"
        for option in (option for option in command.options if option.takes_value):
            files = "yes" if option.takes_file else ""
            values = f"offered={shlex.quote(' '.join(option.choices))} files={files}"
            yield f"        {'|'.join(option.flags)}) flags= {values} ;;"
        yield "        esac ;;"
    yield f"""    esac
    if [[ $current == -* && $flags ]]; then offered=$flags; fi
    COMPREPLY=($(compgen -W "$offered" -- "$current"))
    if [[ $offered || ! $files ]]; then compopt +o default 2>/dev/null; fi
    return 0
}}
complete -o default -F _regrav_complete {" ".join(COMMANDS)}"""


def _zsh(commands: list[_Command]) -> Iterator[str]:
    yield f"""#compdef {" ".join(COMMANDS)}
_regrav() {{
    local tool=$service
    if (( CURRENT > 2 )); then
        case "$tool $words[2]" in ({_subcommand_patterns(commands)})
            tool="$tool $words[2]"; shift words; (( CURRENT-- )) ;;
        esac
    fi
    case $tool in"""
    for command in commands:
        yield f"    ({shlex.quote(' '.join(command.words))}) _arguments -S \\"
        for option in command.options:
            said = re.sub(r"([][\\])", r"\\\1", option.help)
            values = f"({' '.join(option.choices)})" if option.choices else " "
            value = f":value:{'_files' if option.takes_file else values}" * option.takes_value
            for flag in option.flags:
                joined = "=" * (option.takes_value and flag.startswith("--"))
                yield f"        {shlex.quote(f'*{flag}{joined}[{said}]{value}')} \\"
        rest = f"1:word:({' '.join(command.offered)})" if command.offered else "*:file:_files"
        yield f"        {shlex.quote(rest)} ;;"
    yield f"""    esac
}}
if [[ $funcstack[1] == _regrav ]]; then _regrav "$@"
else compdef _regrav {" ".join(COMMANDS)}; fi"""


def _fish(commands: list[_Command]) -> Iterator[str]:
    def quoted(text: str) -> str:
        return "'" + re.sub(r"(['\\])", r"\\\1", text) + "'"

    for command in commands:
        start = f"complete -c {command.words[0]}"
        if command.has_subcommands:
            start += " -n __fish_use_subcommand"
        elif len(command.words) > 1:
            start += f" -n '__fish_seen_subcommand_from {command.words[1]}'"
        for word, summary in command.offered.items():
            yield f"{start} -f -a {word} -d {quoted(summary)}"
        for option in command.options:
            flags = (f"-l {f[2:]}" if f.startswith("--") else f"-s {f[1:]}" for f in option.flags)
            value = (" -r" if option.takes_file else " -x") * option.takes_value
            choices = f" -a {quoted(' '.join(option.choices))}" * bool(option.choices)
            yield f"{start} {' '.join(flags)}{value}{choices} -d {quoted(option.help)}"
