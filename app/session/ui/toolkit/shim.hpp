// What the toolkit's C++ files share.
#pragma once

#include <string>

#include <imgui.h>

extern "C" {
#include "session/ui/toolkit/widgets.h"
}

// ImGui's context keeps this as its user data.
struct gn_ui_state {
    GLFWwindow *window;
    gn_event_queue queue;
    gn_point pointer; // The pointer and its buttons are as of the last event that was handled.
    bool buttons[3];
    int key; // This GLFW key has gone down since the last pass, or it is 0. Both Enter keys count as one.
    float scale, density; // The density is the number of pixels to a window coordinate.
    bool has_dialog;      // A dialog has been listed in this pass.
    bool has_spent_key;   // The last key went to no text field.

    ImGuiID last_ball; // If this was the last item, then the next ball goes beside it.
    ImGuiID typed_in;  // This number field has been edited, and holds `typed`.
    std::string typed;

    const char *map_path;
    int clicks; // The map gives this count, so that a script can tell when its click has been handled.
    std::string map, written_map;
};

inline gn_ui_state &state() {
    return *static_cast<gn_ui_state *>(ImGui::GetIO().UserData);
}

inline ImVec2 vec(gn_point point) {
    return {point.x, point.y};
}

inline ImColor colour_of(gn_colour colour) {
    return {IM_COL32(colour >> 24, colour >> 16 & 255, colour >> 8 & 255, colour & 255)};
}

// These add a line to the widget map, for a box or for the last item.
void gn_ui_map_box(const char *label, ImVec2 low, ImVec2 high, bool is_visible);
void gn_ui_map_item(const char *label);
