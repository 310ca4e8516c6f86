# shellcheck shell=bash
# What the scripts in tools/ and .ci/run share. Source it from the top folder.

# shellcheck disable=SC2034 # the callers use it
BUILD_PACKAGES=(
    build-essential meson ninja-build pkg-config python3 libapriltag-dev
    libassimp-dev libavcodec-dev libavformat-dev libavutil-dev libcglm-dev libcjson-dev libegl-dev libembree-dev
    libepoxy-dev libfontconfig-dev libglfw3-dev libimgui-dev liblapacke-dev libmeshoptimizer-dev libopenblas-dev
    libopencv-contrib-dev libopencv-dev libstb-dev libswresample-dev libswscale-dev libxxhash-dev
    libcairo2-dev libdraco-dev libfftw3-dev libminizip-dev libnlopt-dev libocct-modeling-algorithms-dev libocct-modeling-data-dev
    libdbus-1-dev libexif-dev libheif-dev libjpeg-dev liblcms2-dev libopenexr-dev
    libpng-dev libtiff-dev libwebp-dev libyaml-dev
    libocct-visualization-dev # Debian 12 keeps one of Open CASCADE's core headers here
    libpipewire-0.3-dev # optional: it serves the virtual camera and the microphone
    libdlib-data libdlib-dev # optional: they find faces
    fonts-dejavu-core libegl-mesa0 libgl1-mesa-dri libglx-mesa0
)

# shellcheck disable=SC2034
TEST_PACKAGES=(
    admesh assimp-testmodels blender ccache dbus-daemon ffmpeg glslang-tools libcmocka-dev libfilament-tools opencv-doc poppler-utils prusa-slicer
    python3-numpy python3-opencv python3-scipy python3-xlib weston xauth xdotool xvfb
    gstreamer1.0-pipewire gstreamer1.0-tools pipewire wireplumber
)

# Installs those of the named packages that are missing.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt. Gnomon needs the like of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null) == *"ok installed"* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# unpack_wayland_glfw FOLDER. Debian 12 and Ubuntu 24.04 build GLFW 3.3 once for X11 and once for Wayland, and only one can
# be installed. The Wayland tests load the other from here, and skip without it.
unpack_wayland_glfw() {
    [[ ! -d $1 ]] && pkg-config --max-version=3.3.99 glfw3 || return 0
    local download
    download=$(mktemp -d)
    { (cd "$download" && apt-get download -qq libglfw3-wayland) && dpkg-deb -x "$download"/*.deb "$1"; } ||
        echo "libglfw3-wayland could not be fetched, so the Wayland tests will be skipped." >&2
    rm -rf "$download"
}

# Meson uses ccache if it is installed. In this mode a miss does not run the preprocessor twice.
export CCACHE_DEPEND=1

# configure FOLDER [MESON OPTION]...
configure() {
    if [[ ! -f $1/build.ninja ]]; then
        meson setup "$@"
        return
    fi
    # Meson regenerates the build even for a value that is unchanged, so leave out those that it has on record.
    local option name changed=()
    for option in "${@:2}"; do
        name=${option#-[D-]}
        grep -qxF -- "${name/=/ = }" "$1/meson-private/cmd_line.txt" || changed+=("$option")
    done
    ((${#changed[@]} == 0)) || meson configure "$1" "${changed[@]}" >/dev/null
}
