"""Writes completion scripts from the parser. Pressing Tab then starts no Python.

The shtab package does this too, but Debian 12's version offers only the first choice in bash.
"""

import argparse
import shlex
from collections.abc import Iterable, Iterator

from gr_hqam.channel.fading import FADINGS
from gr_hqam.cli.outline import walk
from gr_hqam.detection.detectors import DETECTORS
from gr_hqam.link.flat import INTERLEAVERS

_OFFERS = """\
# Takes the word that is being typed and those before it. Prints nothing where a file may stand.
_hqam_offers() {{
    local current="$1" name=hqam word=
    shift
    for word in "$@"; do
        case "$name $word" in {names}) name="$name $word" ;; esac
    done
    case "$name:$word:$current" in
{cases}
    esac
}}
"""
_HOOKS = {
    "bash": """\
{offers}
_hqam() {{
    local current=${{COMP_WORDS[COMP_CWORD]}} offers
    offers=$(_hqam_offers "$current" "${{COMP_WORDS[@]:1:COMP_CWORD-1}}")
    mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$current")
}}
complete -o default -F _hqam hqam""",
    "zsh": """\
#compdef hqam
{offers}
_hqam() {{
    local offers="$(_hqam_offers "$PREFIX" "${{(@)words[2,CURRENT-1]}}")"
    compadd -- ${{=offers}} || _files
}}
if [[ $funcstack[1] == _hqam ]]; then _hqam; else compdef _hqam hqam; fi""",
}
SHELLS = tuple(_HOOKS)


def completion_script(program: argparse.ArgumentParser, shell: str) -> str:
    """Returns a script for one of SHELLS, which completes commands, options and their choices."""
    parsers = list(walk(program, with_groups=True))
    offers = _OFFERS.format(
        names=" | ".join(shlex.quote(parser.prog) for parser in parsers[1:]),
        cases="\n".join(case for parser in parsers for case in _cases(parser)),
    )
    return _HOOKS[shell].format(offers=offers)


def _names_by_flag() -> dict[str, Iterable[str]]:
    """These options have no `choices`, because they take lists, or the library checks them."""
    from gr_hqam.ofdm.receiver import RECEIVERS
    from gr_hqam.theory.rates import METHODS

    return {
        "--detector": DETECTORS,
        "--fading": (*FADINGS, "rayleigh"),
        "--interleaver": INTERLEAVERS,
        "--method": METHODS,
        "--receiver": RECEIVERS,
    }


def _cases(parser: argparse.ArgumentParser) -> Iterator[str]:
    def case(previous: str, current: str, words: Iterable[object]) -> str:
        pattern = f"{shlex.quote(parser.prog)}:{previous}:{current}"
        return f"        {pattern}) printf '%s ' {shlex.quote(' '.join(map(str, words)))} ;;"

    actions = [action for action in parser._actions if action.help != argparse.SUPPRESS]
    yield case("*", "-*", [flag for action in actions for flag in action.option_strings])
    names = _names_by_flag()
    positional = [word for a in actions if not a.option_strings for word in a.choices or ()]
    for action in actions:
        for flag in action.option_strings:
            words = action.choices or names.get(flag, ())
            if words or (positional and action.nargs != 0):
                yield case(flag, "*", words)
    if positional:
        yield case("*", "*", positional)
