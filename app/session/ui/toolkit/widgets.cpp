// The toolkit's texts, buttons and lists.
#include <cstdarg>
#include <cstdio>

#include <imgui_internal.h>

#include "session/ui/toolkit/shim.hpp"

static const float TIP_DELAY_S = 0.5f;

void gn_ui_text(gn_colour colour, const char *format, ...) {
    char text[2 * GN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    ImGui::TextColored(colour_of(colour), "%s", text);
    gn_ui_map_item(text);
}

void gn_ui_status(gn_colour colour, const char *format, ...) {
    char text[GN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const bool fits = ImGui::CalcTextSize(text).x <= ImGui::GetContentRegionAvail().x;
    ImGui::PushTextWrapPos(-1);
    gn_ui_text(colour, "%s", text);
    ImGui::PopTextWrapPos();
    if (!fits && ImGui::IsItemHovered())
        ImGui::SetTooltip("%s", text);
}

void gn_ui_tip(const char *text) {
    if (!ImGui::IsItemHovered() || ImGui::IsAnyItemActive() || GImGui->HoveredIdTimer < TIP_DELAY_S)
        return;
    ImGui::BeginTooltip();
    ImGui::PushTextWrapPos(20 * ImGui::GetFontSize());
    ImGui::TextUnformatted(text);
    ImGui::PopTextWrapPos();
    ImGui::EndTooltip();
}

void gn_ui_swatch(gn_colour colour) {
    const float side = ImGui::GetTextLineHeight();
    ImGui::ColorButton("##swatch", colour_of(colour),
                       ImGuiColorEditFlags_NoTooltip | ImGuiColorEditFlags_NoDragDrop, {2 * side, side});
}

void gn_ui_picture(unsigned texture, float height_over_width) {
    const float width = ImGui::GetContentRegionAvail().x;
    // ImTextureID is a pointer or an integer, by ImGui's version.
    const auto id = (ImTextureID)(uintptr_t)texture; // NOLINT(performance-no-int-to-ptr)
    ImGui::Image(id, {width, height_over_width * width});
    gn_ui_map_item("picture");
}

void gn_ui_progress(float fraction, const char *text) {
    ImGui::ProgressBar(fraction, {-1, 0}, "");
    const ImVec2 corner = ImGui::GetItemRectMin(), padding = ImGui::GetStyle().FramePadding;
    ImGui::GetWindowDrawList()->AddText({corner.x + padding.x, corner.y + padding.y}, colour_of(GN_TEXT),
                                        text);
    gn_ui_map_item(text);
}

bool gn_ui_button(const char *label, float share_of_row) {
    const float row = ImGui::GetWindowContentRegionMax().x - ImGui::GetWindowContentRegionMin().x,
                gap = ImGui::GetStyle().ItemSpacing.x;
    const bool pressed = ImGui::Button(label, {share_of_row * (row + gap) - gap, 0});
    gn_ui_map_item(label);
    return pressed;
}

bool gn_ui_coloured_button(const char *label, float share_of_row, gn_colour colour) {
    const ImVec4 plain = colour_of(colour);
    ImGui::PushStyleColor(ImGuiCol_Button, plain);
    ImGui::PushStyleColor(ImGuiCol_ButtonHovered, ImLerp(plain, ImVec4(1, 1, 1, 1), 0.15f));
    const bool pressed = gn_ui_button(label, share_of_row);
    ImGui::PopStyleColor(2);
    return pressed;
}

bool gn_ui_icon_button(const char *label, gn_icon icon) {
    // A part with a `reach` is a triangle whose tip lies that far to the right of x, and any other is a bar.
    static const struct {
        int count;
        struct {
            float x, reach;
        } parts[3];
    } ICONS[] = {{1, {{-0.7f, 1.7f}}},
                 {2, {{-0.5f, 0}, {0.5f, 0}}},
                 {2, {{0.1f, -1.2f}, {0.7f, 0}}},
                 {2, {{-0.7f, 0}, {-0.1f, 1.2f}}},
                 {3, {{-1.3f, 0}, {0.2f, -1.2f}, {1.4f, -1.2f}}}};
    const float height = ImGui::GetFrameHeight(), unit = height / 4;
    ImGui::PushID(label);
    const bool pressed = ImGui::Button("##icon", {1.4f * height, height});
    ImGui::PopID();
    gn_ui_map_item(label);
    const ImVec2 centre = ImRect(ImGui::GetItemRectMin(), ImGui::GetItemRectMax()).GetCenter();
    const ImU32 ink = ImGui::GetColorU32(ImGuiCol_Text);
    ImDrawList *list = ImGui::GetWindowDrawList();
    for (int i = 0; i < ICONS[icon].count; i++) {
        const float x = centre.x + unit * ICONS[icon].parts[i].x, reach = unit * ICONS[icon].parts[i].reach,
                    rise = reach < 0 ? -unit : unit;
        if (reach != 0)
            list->AddTriangleFilled({x, centre.y - rise}, {x + reach, centre.y}, {x, centre.y + rise}, ink);
        else
            list->AddRectFilled({x - unit / 4, centre.y - unit}, {x + unit / 4, centre.y + unit}, ink);
    }
    gn_ui_tip(label);
    return pressed;
}

// Nested discs shade the ball from its dark rim toward the lamp. A metal has more contrast.
static void draw_ball(gn_sample ball, ImVec2 centre, float radius) {
    const int discs = 5;
    const ImVec4 colour = colour_of(ball.colour);
    ImDrawList *list = ImGui::GetWindowDrawList();
    for (int i = 0; i < discs; i++) {
        const float inward = static_cast<float>(i) / (discs - 1), shift = 0.3f * inward * radius,
                    shade = ImLerp(0.62f - 0.3f * ball.metallic, 1.0f, inward);
        list->AddCircleFilled({centre.x - shift, centre.y - shift}, radius * (1 - 0.55f * inward),
                              ImColor(shade * colour.x, shade * colour.y, shade * colour.z), 20);
    }
    if (ball.roughness < 0.9f)
        list->AddCircleFilled({centre.x - 0.35f * radius, centre.y - 0.38f * radius},
                              radius * (0.15f + 0.3f * ball.roughness),
                              ImColor(1.0f, 1.0f, 1.0f, 1 - ball.roughness), 12);
}

bool gn_ui_ball(const char *text, gn_sample ball, bool chosen) {
    const float side = 1.15f * ImGui::GetFrameHeight(),
                right = ImGui::GetWindowPos().x + ImGui::GetWindowContentRegionMax().x;
    if (GImGui->LastItemData.ID == state().last_ball && ImGui::GetItemRectMax().x + side <= right)
        ImGui::SameLine(0, 0);
    ImGui::PushID(text);
    const bool pressed = ImGui::InvisibleButton("##ball", {side, side});
    ImGui::PopID();
    state().last_ball = GImGui->LastItemData.ID;
    gn_ui_map_item(text);
    const ImVec2 centre = ImRect(ImGui::GetItemRectMin(), ImGui::GetItemRectMax()).GetCenter();
    draw_ball(ball, centre, 0.39f * side);
    if (chosen || ImGui::IsItemHovered())
        ImGui::GetWindowDrawList()->AddCircle(
            centre, 0.47f * side, colour_of(chosen ? 0x7fb2ffff : GN_DIM_TEXT), 24, 1.5f * state().scale);
    if (ImGui::IsItemHovered())
        ImGui::SetTooltip("%s", text);
    return pressed;
}

bool gn_ui_tabs(const char *const *labels, int count, int *chosen) {
    const int before = *chosen;
    const float width = ImGui::GetContentRegionAvail().x / static_cast<float>(count);
    ImGui::PushStyleColor(ImGuiCol_Button, 0);
    for (int i = 0; i < count; i++) {
        if (i)
            ImGui::SameLine(0, 0);
        ImGui::PushStyleColor(ImGuiCol_Text, ImU32(colour_of(i == before ? GN_TEXT : GN_DIM_TEXT)));
        *chosen = ImGui::Button(labels[i], {width, 1.2f * ImGui::GetFrameHeight()}) ? i : *chosen;
        ImGui::PopStyleColor();
        gn_ui_map_item(labels[i]);
        const ImVec2 end = ImGui::GetItemRectMax();
        ImGui::GetWindowDrawList()->AddRectFilled(
            {end.x - width, end.y - (i == before ? 3.0f : 1.0f) * state().scale}, end,
            i == before ? ImU32(colour_of(0x7fb2ffff)) : ImGui::GetColorU32(ImGuiCol_Separator));
    }
    ImGui::PopStyleColor();
    return *chosen != before;
}

// The texts are drawn apart from the label, in which "##" would have a meaning.
gn_click gn_ui_choice(const char *text, bool chosen, const gn_sample *ball, const char *detail) {
    const ImVec2 padding = ImGui::GetStyle().FramePadding;
    const float height = ImGui::GetFrameHeight();
    const bool pressed =
        ImGui::InvisibleButton("##choice", {ImMax(ImGui::GetContentRegionAvail().x, 1.0f), height});
    gn_ui_map_item(text);
    if (!ImGui::IsItemVisible())
        return GN_NOT_CLICKED;
    const ImVec2 low = ImGui::GetItemRectMin(), high = ImGui::GetItemRectMax();
    const float detail_x = high.x - (detail ? padding.x + ImGui::CalcTextSize(detail).x : 0);
    const ImVec4 room(low.x, low.y, detail_x - padding.x, high.y);
    ImDrawList *list = ImGui::GetWindowDrawList();
    if (chosen || ImGui::IsItemHovered())
        list->AddRectFilled(low, high, ImGui::GetColorU32(chosen ? ImGuiCol_Header : ImGuiCol_HeaderHovered),
                            ImGui::GetStyle().FrameRounding);
    if (ball)
        draw_ball(*ball, {low.x + 0.6f * height, low.y + height / 2}, 0.38f * height);
    list->AddText(nullptr, 0, {low.x + padding.x + (ball ? height : 0), low.y + padding.y},
                  ImGui::GetColorU32(ImGuiCol_Text), text, nullptr, 0, &room);
    if (detail) {
        list->AddText({detail_x, low.y + padding.y}, colour_of(GN_DIM_TEXT), detail);
        gn_ui_map_item((std::string(text) + ": " + detail).c_str());
    }
    // A double click counts on its release, so that whatever it opens does not get the rest of it.
    return !pressed                                       ? GN_NOT_CLICKED
           : ImGui::GetIO().MouseClickedLastCount[0] == 2 ? GN_DOUBLE_CLICKED
                                                          : GN_CLICKED;
}

bool gn_ui_checkbox(const char *label, bool *value) {
    const bool changed = ImGui::Checkbox(label, value);
    gn_ui_map_item(strncmp(label, "##", 2) == 0 ? label + 2 : label);
    return changed;
}
