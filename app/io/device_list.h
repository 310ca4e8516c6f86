/* A list of devices for the user to choose from. It is a plain value. */
#pragma once

enum { GN_MAX_DEVICES = 32, GN_DEVICE_TEXT_SIZE = 256 };

typedef struct {
    char name[GN_DEVICE_TEXT_SIZE];        /* This is what opens the device. */
    char description[GN_DEVICE_TEXT_SIZE]; /* This is what a person would call it. */
} gn_device;

typedef struct {
    gn_device devices[GN_MAX_DEVICES];
    int count;
} gn_device_list;
