# Completion for fish. Commands and options are read from 'ccbf --help'.

complete -c ccbf -f
complete -c ccbf -l help -d 'Describe the command.'
complete -c ccbf -n __fish_use_subcommand -l version -d 'Print the version.'
complete -c ccbf -n 'not __fish_use_subcommand; and not __fish_seen_subcommand_from new' \
    -k -a '(__fish_complete_suffix .yaml)'

function __ccbf_extras
    ccbf generate --help | string replace -rf '.* any of (.*)\.$' '$1' | string split ,
end

ccbf --help | string replace -rf '^  ([a-z]+)  +' '$1 ' | while read -l name purpose
    complete -c ccbf -n __fish_use_subcommand -a $name -d $purpose
    ccbf $name --help | string replace -rf '^  --([a-z-]+) ([^ ]*) +' '$1 :$2 ' |
        while read -l option value meaning
        set -l how
        switch $value
            case ':*|*'
                set how -x -a (string sub -s 2 $value | string replace -a '|' ' ')
            case :LIST
                set how -x -a '(__fish_complete_list , __ccbf_extras)'
            case :PATH ':FILE*'
                set how -r -F
            case :
            case '*'
                set how -x
        end
        test $option = output; and set -a how -s o
        complete -c ccbf -n "__fish_seen_subcommand_from $name" -l $option -d $meaning $how
    end
end
