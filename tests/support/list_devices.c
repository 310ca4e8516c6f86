/* Prints the microphones and the loopback devices that the window would offer. */
#include <stdio.h>

#include "io/video/loopback.h"
#include "output/sound/microphone.h"

static void print(const gn_device_list *list) {
    for (int i = 0; i < list->count; i++)
        printf("%s: %s\n", list->devices[i].name, list->devices[i].description);
}

int main(void) {
    gn_device_list list;
    gn_error error;
    if (!gn_list_microphones(&list, &error))
        puts(error.message);
    print(&list);
    gn_list_loopbacks(&list);
    print(&list);
    return 0;
}
