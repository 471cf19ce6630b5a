#compdef ccbf
# Completion for zsh. Commands and options are read from 'ccbf --help'.

local program=${~words[1]} line action
local -a choices match mbegin mend

if ((CURRENT == 2)); then
    choices=(${(f)"$($program --help | sed -n 's/^  \([a-z]*\)   *\(.*\)/\1:\2/p')"})
    choices+=('--help:List the commands.' '--version:Print the version.')
    _describe command choices
    return
fi

for line in ${(f)"$($program $words[2] --help 2>/dev/null)"}; do
    [[ $line =~ '^  (--[a-z-]+) ([^ ]*) +(.*)$' ]] || continue
    case $match[2] in
    *'|'*) action="(${match[2]//\|/ })" ;;
    LIST) action="_sequence compadd - ${${${match[3]##* }%.}//,/ }" ;;
    PATH | FILE*) action=_files ;;
    *) action=' ' ;;
    esac
    choices+=("*${match[1]}${match[2]:+=}[${match[3]//\]/\\]}]${match[2]:+:${match[2]}:$action}")
    [[ $match[1] == --output ]] && choices+=('-o[Where to write.]:PATH:_files')
done
[[ $words[2] == new ]] || choices+=(':spec:_files -g "*.y(a|)ml"')

shift words
((CURRENT--))
_arguments '--help[Describe this command.]' $choices
