# Completion for bash. Commands and options are read from 'ccbf --help'.

_ccbf_words() {
    mapfile -t COMPREPLY < <(compgen -P "${2-}" -W "$1" -- "$current")
}

_ccbf_files() {
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -d -- "$current"; compgen -f -X "!$1" -- "$current")
}

_ccbf() {
    local program=${1/#\~/$HOME} current=$2 previous=$3 value
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        _ccbf_words "--help --version $("$program" --help | sed -n 's/^  \([a-z]*\)  .*/\1/p')"
        return
    fi
    # bash splits --real=float at the equals sign.
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $previous == -o ]] && previous=--output
    local options
    options=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | grep '^  --')
    # An option's value stands one space after it; its meaning stands further off.
    value=$(awk -F '[ ]' -v option="$previous" '$3 == option { print $4 }' <<<"$options")
    case $value in
    *'|'*) _ccbf_words "${value//|/ }" ;;
    LIST)
        local chosen=${current%"${current##*,}"}
        current=${current##*,}
        _ccbf_words "$(sed -n 's/.* any of \(.*\)\.$/\1/p' <<<"$options" | tr , ' ')" "$chosen"
        ;;
    PATH | FILE*) _ccbf_files '*' ;;
    ?*) ;;
    *)
        if [[ $current == -* ]]; then
            _ccbf_words "--help $(awk '{ print $1 }' <<<"$options")"
        elif [[ ${COMP_WORDS[1]} != new ]]; then
            _ccbf_files '*.y*ml'
        fi
        ;;
    esac
}

complete -F _ccbf ccbf
