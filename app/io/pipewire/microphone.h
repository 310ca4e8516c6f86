/* The microphone's part of the table in io/pipewire/table.h, which describes these functions. */
#pragma once

#include "io/pipewire/table.h"

bool gn_pw_list_microphones(gn_device_list *list, gn_pw_patience patience, gn_error *error);
gn_pw_microphone *gn_pw_microphone_open(const char *name, gn_sound_receiver *receive, void *context,
                                        gn_pw_patience patience, gn_error *error);
void gn_pw_microphone_close(gn_pw_microphone **microphone);
