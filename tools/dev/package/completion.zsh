#compdef gnomon gnomon-bake gnomon-calibrate gnomon-env gnomon-filter gnomon-kit gnomon-operator
# The options come from each program's --help.

local -a options
options=(${(f)"$(_call_program options $words[1] --help 2>/dev/null | sed -n 's/^  \(-., \)\{0,1\}\(--[a-z-]*\).*/\2/p')"})
if [[ $PREFIX == -* ]]; then
    compadd -a options
elif [[ $service == gnomon-env ]] && ((CURRENT == 2)); then
    compadd estimate fit compress wavelet shade train
elif [[ $service == gnomon-operator ]] && ((CURRENT == 2)); then
    compadd poisson fluorescence
else
    _files
fi
