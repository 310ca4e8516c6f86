// The toolkit's panels, notes, dialogs, menus and headings.
#include <GLFW/glfw3.h>
#include <imgui_internal.h>

#include "session/ui/toolkit/shim.hpp"

static const ImGuiWindowFlags FIXED =
    ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoNav;

void gn_ui_begin_panel(const char *id, gn_point corner, gn_point size) {
    ImGui::SetNextWindowPos(vec(corner));
    ImGui::SetNextWindowSize(vec(size));
    // The window is cleared to the panel's colour, which spares a software renderer the blending.
    ImGui::Begin(id, nullptr, FIXED | ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoBackground);
    ImGui::PushTextWrapPos();
}

void gn_ui_end_panel(void) {
    gn_ui_end_note();
}

void gn_ui_begin_scrolling(const char *id, int rows) {
    ImGui::BeginChild(id, {0, static_cast<float>(rows) * ImGui::GetFrameHeightWithSpacing()}, false,
                      ImGuiWindowFlags_NoNav);
    ImGui::PushTextWrapPos();
}

void gn_ui_end_scrolling(void) {
    ImGui::PopTextWrapPos();
    ImGui::EndChild();
}

void gn_ui_begin_note(const char *id, gn_point anchor, gn_point pivot, float wrap_width) {
    ImGui::SetNextWindowPos(vec(anchor), ImGuiCond_Always, vec(pivot));
    ImGui::SetNextWindowBgAlpha(0.85f);
    ImGui::Begin(id, nullptr,
                 ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoInputs |
                     ImGuiWindowFlags_AlwaysAutoResize | ImGuiWindowFlags_NoFocusOnAppearing);
    ImGui::PushTextWrapPos(wrap_width);
}

void gn_ui_end_note(void) {
    ImGui::PopTextWrapPos();
    ImGui::End();
}

bool gn_ui_begin_dialog(const char *title, float width) {
    const ImVec2 room = ImGui::GetIO().DisplaySize;
    if (state().has_dialog)
        return false;
    state().has_dialog = true;
    if (!ImGui::IsPopupOpen(title))
        ImGui::OpenPopup(title);
    ImGui::SetNextWindowPos({room.x / 2, room.y / 2}, ImGuiCond_Always, {0.5f, 0.5f});
    ImGui::SetNextWindowSize({ImMin(width * state().scale, room.x), 0});
    if (!ImGui::BeginPopupModal(title, nullptr, FIXED))
        return false;
    gn_ui_map_item(title);
    ImGui::PushTextWrapPos();
    return true;
}

void gn_ui_end_dialog(void) {
    ImGui::PopTextWrapPos();
    ImGui::EndPopup();
}

bool gn_ui_begin_menu(const char *label, float share_of_row) {
    if (gn_ui_button(label, share_of_row))
        ImGui::OpenPopup(label);
    const ImVec2 low = ImGui::GetItemRectMin(), high = ImGui::GetItemRectMax();
    const float side = ImGui::GetFontSize() / 4, x = high.x - 2.5f * side, y = (low.y + high.y) / 2;
    ImGui::GetWindowDrawList()->AddTriangleFilled({x - side, y - side / 2}, {x + side, y - side / 2},
                                                  {x, y + side * 0.7f}, ImGui::GetColorU32(ImGuiCol_Text));
    ImGui::SetNextWindowPos({low.x, high.y + side / 2});
    const bool is_open = ImGui::BeginPopup(label, FIXED);
    if (is_open && state().key == GLFW_KEY_ESCAPE)
        ImGui::CloseCurrentPopup();
    return is_open;
}

void gn_ui_end_menu(void) {
    ImGui::EndPopup();
}

// ImGui would take "##" in a file's name for the end of a label, so the text is drawn apart.
bool gn_ui_command(const char *text, const char *keys) {
    const ImVec2 corner = ImGui::GetCursorScreenPos();
    const float keys_width = keys ? ImGui::CalcTextSize(keys).x : 0,
                width = ImGui::CalcTextSize(text).x + keys_width + 2 * ImGui::GetFontSize(),
                right = ImGui::GetWindowPos().x + ImGui::GetWindowContentRegionMax().x;
    ImGui::PushID(static_cast<int>(ImGui::GetCursorPosY()));
    const bool pressed =
        ImGui::Selectable("##command", false, static_cast<int>(ImGuiSelectableFlags_SpanAvailWidth),
                          {width, 1.2f * ImGui::GetFontSize()});
    ImGui::PopID();
    gn_ui_map_item(text);
    ImGui::GetWindowDrawList()->AddText(corner, ImGui::GetColorU32(ImGuiCol_Text), text);
    if (keys)
        ImGui::GetWindowDrawList()->AddText({right - keys_width, corner.y}, colour_of(GN_DIM_TEXT), keys);
    return pressed;
}

void gn_ui_push_id(int id) {
    ImGui::PushID(id);
}

void gn_ui_pop_id(void) {
    ImGui::PopID();
}

void gn_ui_begin_enabled(bool is_enabled) {
    ImGui::BeginDisabled(!is_enabled);
}

void gn_ui_end_enabled(void) {
    ImGui::EndDisabled();
}

bool gn_ui_section(const char *title, bool open_at_first) {
    ImGui::Spacing();
    ImGui::PushStyleColor(ImGuiCol_Header, ImU32(colour_of(0x262a32ff)));
    const bool is_open = ImGui::CollapsingHeader(title, open_at_first ? ImGuiTreeNodeFlags_DefaultOpen : 0);
    ImGui::PopStyleColor();
    gn_ui_map_item(title);
    return is_open;
}

void gn_ui_heading(const char *title) {
    ImGui::Spacing();
    gn_ui_text(0x7fb2ffff, "%s", title);
    const ImVec2 end = ImGui::GetItemRectMax();
    const float y = end.y - ImGui::GetFontSize() / 2;
    ImGui::GetWindowDrawList()->AddLine({end.x + ImGui::GetFontSize() / 2, y},
                                        {ImGui::GetWindowPos().x + ImGui::GetWindowContentRegionMax().x, y},
                                        ImGui::GetColorU32(ImGuiCol_Separator));
}

void gn_ui_rule(void) {
    ImGui::Separator();
}

void gn_ui_same_line(float x) {
    ImGui::SameLine(x);
}
