// The toolkit's controls that hold a value. Each has its label on the left.
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include <GLFW/glfw3.h>
#include <imgui_internal.h>

#include "session/ui/toolkit/shim.hpp"

static const float LABEL_SHARE = 0.36f, NUMBER_WIDTH_EM = 3.4f;

// Draws the label, and returns the width that is left for the control. End the row with ImGui::PopID.
static float begin_row(const char *label) {
    const float left = ImGui::GetCursorPosX(), width = ImGui::GetContentRegionAvail().x;
    const char *end = ImGui::FindRenderedTextEnd(label);
    ImGui::PushID(label);
    if (end == label)
        return width;
    ImGui::AlignTextToFramePadding();
    ImGui::TextUnformatted(label, end);
    ImGui::SameLine();
    ImGui::SetCursorPosX(
        ImMax(ImGui::GetCursorPosX(), left + ImMin(LABEL_SHARE * width, 7.2f * ImGui::GetFontSize())));
    return ImGui::GetContentRegionAvail().x;
}

bool gn_ui_colour(const char *label, gn_colour *colour) {
    ImVec4 value = colour_of(*colour);
    ImGui::SetNextItemWidth(begin_row(label));
    const bool changed = ImGui::ColorEdit3("##colour", &value.x, ImGuiColorEditFlags_DisplayHex);
    gn_ui_map_item(label);
    ImGui::PopID();
    *colour = __builtin_bswap32(ImGui::ColorConvertFloat4ToU32(value));
    return changed;
}

bool gn_ui_menu(const char *label, const char *const *items, int count, int *chosen) {
    bool changed = false;
    ImGui::SetNextItemWidth(begin_row(label));
    const ImRect box(ImGui::GetCursorScreenPos(),
                     {ImGui::GetCursorScreenPos().x + ImGui::GetContentRegionAvail().x,
                      ImGui::GetCursorScreenPos().y + ImGui::GetFrameHeight()});
    gn_ui_map_box(label, box.Min, box.Max, ImGui::GetCurrentWindowRead()->ClipRect.Contains(box.GetCenter()));
    if (ImGui::BeginCombo("##menu", *chosen >= 0 && *chosen < count ? items[*chosen] : "",
                          ImGuiComboFlags_HeightLarge)) {
        for (int i = 0; i < count; i++)
            if (gn_ui_command(items[i], nullptr)) {
                *chosen = i;
                changed = true;
            }
        ImGui::EndCombo();
    }
    ImGui::PopID();
    return changed;
}

// A decimal comma counts as a point, and a unit may follow the number.
static bool parse(std::string text, float *value) {
    for (char &letter : text)
        letter = letter == ',' ? '.' : letter;
    char *end = nullptr;
    const float number = strtof(text.c_str(), &end);
    if (end == text.c_str() || !std::isfinite(number))
        return false;
    *value = number;
    return true;
}

// ImGui forgets a field's text as soon as another widget takes over, so the state keeps a copy.
static bool number_box(const char *name, float *value, int decimals, float width) {
    char shown[48], text[48];
    snprintf(shown, sizeof shown, "%.*f", decimals, *value);
    snprintf(text, sizeof text, "%s", shown);
    ImGui::SetNextItemWidth(width);
    ImGui::PushID(name);
    const ImGuiID id = ImGui::GetID("##number");
    if (ImGui::InputText("##number", text, sizeof text, ImGuiInputTextFlags_AutoSelectAll)) {
        state().typed_in = id;
        state().typed = text;
    } else if (ImGui::IsItemActive() || state().key == GLFW_KEY_ESCAPE) {
        state().typed_in = state().typed_in == id ? 0 : state().typed_in;
    }
    ImGui::PopID();
    gn_ui_map_item(name);
    if (state().typed_in != id || ImGui::IsItemActive())
        return false;
    state().typed_in = 0;
    return state().typed != shown && parse(state().typed, value);
}

bool gn_ui_number_field(const char *label, float *value, int decimals) {
    const bool changed = number_box(label, value, decimals, begin_row(label));
    ImGui::PopID();
    return changed;
}

int gn_ui_number_fields(const char *label, const char *const *names, float *values, int count, int decimals) {
    const float gap = ImGui::GetStyle().ItemInnerSpacing.x,
                width = (begin_row(label) + gap) / static_cast<float>(count) - gap;
    int changed = -1;
    for (int i = 0; i < count; i++) {
        if (i)
            ImGui::SameLine(0, gap);
        changed = number_box(names[i], &values[i], decimals, width) ? i : changed;
        gn_ui_tip(names[i]);
    }
    ImGui::PopID();
    return changed;
}

static bool track(const char *name, float *fraction, float marked, float width) {
    const float height = ImGui::GetFrameHeight(), radius = 0.28f * height, half = 2 * state().scale;
    ImGui::InvisibleButton("##track", {ImMax(width, 3 * radius), height});
    gn_ui_map_item(name);
    const float left = ImGui::GetItemRectMin().x + radius, right = ImGui::GetItemRectMax().x - radius,
                y = ImGui::GetItemRectMin().y + height / 2;
    const bool is_held = ImGui::IsItemActive();
    if (is_held)
        *fraction = ImSaturate((ImGui::GetIO().MousePos.x - left) / (right - left));
    const float x = ImLerp(left, right, ImSaturate(*fraction));
    ImDrawList *list = ImGui::GetWindowDrawList();
    list->AddRectFilled({left, y - half}, {right, y + half}, ImGui::GetColorU32(ImGuiCol_FrameBg));
    list->AddRectFilled({left, y - half}, {ImLerp(left, right, marked), y + half},
                        ImGui::GetColorU32(ImGuiCol_ButtonHovered));
    list->AddRectFilled({left, y - half}, {x, y + half}, ImGui::GetColorU32(ImGuiCol_ButtonActive));
    list->AddCircleFilled({x, y}, radius,
                          ImGui::GetColorU32(is_held || ImGui::IsItemHovered() ? ImGuiCol_SliderGrabActive
                                                                               : ImGuiCol_SliderGrab),
                          16);
    return is_held;
}

bool gn_ui_slider(const char *label, float *value, float min, float max, int decimals, bool logarithmic) {
    const float number_width = NUMBER_WIDTH_EM * ImGui::GetFontSize(),
                gap = ImGui::GetStyle().ItemInnerSpacing.x, width = begin_row(label) - number_width - gap,
                before = *value, steps = powf(10, static_cast<float>(decimals));
    float fraction =
        logarithmic ? logf(ImMax(*value, min) / min) / logf(max / min) : (*value - min) / (max - min);
    const std::string name = std::string(label, ImGui::FindRenderedTextEnd(label)) + " slider";
    if (track(name.c_str(), &fraction, 1, width))
        *value = ImClamp(
            roundf(steps * (logarithmic ? min * powf(max / min, fraction) : ImLerp(min, max, fraction))) /
                steps,
            min, max);
    ImGui::SameLine(0, gap);
    if (number_box(label, value, decimals, number_width))
        *value = ImClamp(*value, min, max);
    ImGui::PopID();
    return *value != before;
}

bool gn_ui_timeline(const char *label, float *fraction, float marked, float spare_width) {
    ImGui::PushID(label);
    const bool is_held = track(label, fraction, marked, ImGui::GetContentRegionAvail().x - spare_width);
    ImGui::PopID();
    return is_held;
}

gn_field_state gn_ui_text_field(const char *label, char *text, size_t size, bool takes_keyboard) {
    ImGui::SetNextItemWidth(begin_row(label));
    if (takes_keyboard)
        ImGui::SetKeyboardFocusHere();
    const bool was_active = ImGui::GetActiveID() == ImGui::GetID("##text");
    ImGui::InputText("##text", text, size, ImGuiInputTextFlags_AutoSelectAll);
    gn_ui_map_item(strncmp(label, "##", 2) == 0 ? label + 2 : label);
    ImGui::PopID();
    if (ImGui::IsItemActive())
        return GN_FIELD_ACTIVE;
    return was_active && state().key == GLFW_KEY_ENTER ? GN_FIELD_ENTERED : GN_FIELD_IDLE;
}
