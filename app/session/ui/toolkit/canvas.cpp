// The toolkit's drawing over the picture.
#include <cmath>

#include "session/ui/toolkit/shim.hpp"

static const ImU32 RIM = IM_COL32(0, 0, 0, 200);

void gn_ui_label(gn_point centre, gn_colour colour, const char *text) {
    const ImVec2 size = ImGui::CalcTextSize(text),
                 corner(roundf(centre.x - size.x / 2), roundf(centre.y - size.y / 2));
    const float padding = size.y / 4;
    const ImVec2 low(corner.x - padding, corner.y - padding),
        high(corner.x + size.x + padding, corner.y + size.y + padding);
    ImDrawList *list = ImGui::GetBackgroundDrawList();
    list->AddRectFilled(low, high, ImGui::GetColorU32(ImGuiCol_WindowBg), padding);
    list->AddText(corner, colour_of(colour), text);
    gn_ui_map_box(text, low, high, true);
}

void gn_ui_outline(const gn_point *points, int count, gn_colour colour, float thickness) {
    ImDrawList *list = ImGui::GetBackgroundDrawList();
    for (int i = 0; i < count; i++)
        list->PathLineTo(vec(points[i]));
    list->PathStroke(colour_of(colour), count > 2 ? ImDrawFlags_Closed : ImDrawFlags_None, thickness);
}

static void trace_knob(ImDrawList *list, gn_knob_shape shape, gn_point centre, gn_point tail, float radius) {
    const float heading = atan2f(centre.y - tail.y, centre.x - tail.x), turn = 2 * static_cast<float>(M_PI);
    if (shape == GN_KNOB_ARROW)
        list->PathArcTo(vec(centre), 1.3f * radius, heading, heading + turn * 2 / 3, 2);
    else if (shape == GN_KNOB_SQUARE)
        list->PathArcTo(vec(centre), 1.2f * radius, turn / 8, turn * 7 / 8, 3);
    else
        list->PathArcTo(vec(centre), radius, 0, turn * 15 / 16, 15);
}

void gn_ui_knob(const char *label, gn_knob_shape shape, gn_point centre, gn_point tail, float radius,
                gn_colour colour) {
    ImDrawList *list = ImGui::GetBackgroundDrawList();
    trace_knob(list, shape, centre, tail, 1.25f * radius);
    list->PathFillConvex(RIM);
    trace_knob(list, shape, centre, tail, radius);
    list->PathFillConvex(colour_of(colour));
    gn_ui_map_box(label, {centre.x - radius, centre.y - radius}, {centre.x + radius, centre.y + radius},
                  true);
}

void gn_ui_begin_clipping(gn_point corner, gn_point size) {
    ImGui::GetBackgroundDrawList()->PushClipRect(vec(corner), {corner.x + size.x, corner.y + size.y});
}

void gn_ui_end_clipping(void) {
    ImGui::GetBackgroundDrawList()->PopClipRect();
}
