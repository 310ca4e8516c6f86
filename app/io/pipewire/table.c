#include "io/pipewire/camera.h"
#include "io/pipewire/microphone.h"

__attribute__((visibility("default"))) const gn_pipewire gn_module = {
    .open_camera = gn_pw_camera_open,
    .send = gn_pw_camera_send,
    .close_camera = gn_pw_camera_close,
    .list_microphones = gn_pw_list_microphones,
    .open_microphone = gn_pw_microphone_open,
    .close_microphone = gn_pw_microphone_close,
};
