# shellcheck shell=bash
# Completion for Gnomon's programs. The options come from each one's --help.

_gnomon_words() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$*" -- "$word")
}

_gnomon() {
    local program=${1##*/} word=$2 previous=$3
    local kits="paper 6d 14d 38d 110d 14d-indoor sun-path 6d-bare voxel3 voxel5"
    COMPREPLY=()
    case $program:$previous in
    *:--kit) _gnomon_words "$kits" ;;
    gnomon:--light) _gnomon_words auto solver partitions kernel voxel face ;;
    gnomon-env:--light) _gnomon_words solver partitions kernel face ;;
    *:--sky-model) _gnomon_words sun-sky autoencoder sh9 sh25 ;;
    *:--order) _gnomon_words 4 8 12 16 ;;
    *:--look) _gnomon_words cartoon oil watercolour sketch blueprint spotlight none ;;
    *:--wrap) _gnomon_words mirror repeat clamp ;;
    *:--fill) _gnomon_words global direct ;;
    *:--material) _gnomon_words "$(gnomon --help 2>/dev/null | sed '1,/^a fluorescent/d')" lambert ;;
    *:--illuminant) _gnomon_words daylight incandescent led blacklight ;;
    gnomon-operator:gnomon-operator) _gnomon_words poisson fluorescence ;;
    gnomon-env:gnomon-env) _gnomon_words estimate fit compress wavelet shade train ;;
    gnomon-kit:gnomon-kit) _gnomon_words "$kits" chessboard ;;
    *:--*) _gnomon_words "$("$1" --help 2>/dev/null | sed -n "s/^  ${previous//[^a-z-]/} \([a-z]*|[a-z|]*\).*/\1/p" | tr '|' ' ')" ;;
    esac
    [[ $word != -* ]] || _gnomon_words "$("$1" --help 2>/dev/null | sed -n 's/^  \(-., \)\?\(--[a-z-]*\).*/\2/p')"
}

# Where nothing matches, file names do.
complete -o default -F _gnomon gnomon gnomon-bake gnomon-calibrate gnomon-env gnomon-filter gnomon-kit gnomon-operator
