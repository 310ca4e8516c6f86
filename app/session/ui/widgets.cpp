#include <cstdarg>
#include <cstdio>

#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_opengl3.h>
#include <fontconfig/fontconfig.h>
#include <imgui.h>

extern "C" {
#include "session/ui/widgets.h"
}

static const float FONT_SIZE = 15;

static ImVec2 vec(gn_point point) {
    return {point.x, point.y};
}

static ImColor colour_of(gn_colour colour) {
    return {IM_COL32(colour >> 24, colour >> 16 & 255, colour >> 8 & 255, colour & 255)};
}

// The desktop's own sans-serif. Without one, ImGui falls back on its built-in font.
static void load_font(float size) {
    static const ImWchar LATIN_GREEK_CYRILLIC[] = {0x20, 0x24f, 0x370, 0x4ff, 0};
    FcConfig *config = FcInitLoadConfigAndFonts();
    FcPattern *wanted = FcNameParse(reinterpret_cast<const FcChar8 *>("sans-serif:fontformat=TrueType"));
    FcConfigSubstitute(config, wanted, FcMatchPattern);
    FcDefaultSubstitute(wanted);
    FcResult result = FcResultNoMatch;
    if (FcPattern *found = FcFontMatch(config, wanted, &result)) {
        FcChar8 *file = nullptr, *format = nullptr;
        if (FcPatternGetString(found, FC_FILE, 0, &file) == FcResultMatch &&
            FcPatternGetString(found, FC_FONTFORMAT, 0, &format) == FcResultMatch &&
            strcmp(reinterpret_cast<char *>(format), "TrueType") == 0)
            ImGui::GetIO().Fonts->AddFontFromFileTTF(reinterpret_cast<char *>(file), size, nullptr,
                                                     LATIN_GREEK_CYRILLIC);
        FcPatternDestroy(found);
    }
    FcPatternDestroy(wanted);
    FcConfigDestroy(config);
}

static void set_style(float scale) {
    ImGuiStyle &style = ImGui::GetStyle();
    style.FrameRounding = style.GrabRounding = 3;
    style.WindowBorderSize = 0;
    style.WindowPadding = {12, 10};
    style.FramePadding = {6, 4};
    style.ItemSpacing = {8, 5};
    style.ScaleAllSizes(scale);
    style.Colors[ImGuiCol_FrameBg] = colour_of(0x2c3038ff);
    style.Colors[ImGuiCol_Button] = colour_of(0x3a4658ff);
    style.Colors[ImGuiCol_Header] = colour_of(0x2f3846ff);
}

bool gn_ui_init(GLFWwindow *window, float scale, gn_error *error) {
    ImGui::CreateContext();
    ImGui::GetIO().IniFilename = nullptr;
    load_font(FONT_SIZE * scale);
    set_style(scale);
    if (ImGui_ImplGlfw_InitForOpenGL(window, true) && ImGui_ImplOpenGL3_Init("#version 330 core"))
        return true;
    ImGui::DestroyContext();
    return gn_fail(error, "cannot start the panel on this OpenGL driver");
}

void gn_ui_shutdown(void) {
    ImGui_ImplOpenGL3_Shutdown();
    ImGui_ImplGlfw_Shutdown();
    ImGui::DestroyContext();
}

void gn_ui_begin_frame(void) {
    ImGui_ImplOpenGL3_NewFrame();
    ImGui_ImplGlfw_NewFrame();
    ImGui::NewFrame();
}

void gn_ui_end_frame(void) {
    ImGui::Render();
    ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
}

bool gn_ui_wants_text(void) {
    return ImGui::GetIO().WantTextInput;
}

bool gn_ui_is_busy(void) {
    return ImGui::IsAnyItemActive() || ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup);
}

void gn_ui_begin_panel(gn_point corner, gn_point size) {
    ImGui::SetNextWindowPos(vec(corner));
    ImGui::SetNextWindowSize(vec(size));
    // The window is cleared to the panel's colour, which spares a software renderer the blending.
    ImGui::Begin("panel", nullptr,
                 ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove |
                     ImGuiWindowFlags_NoNav | ImGuiWindowFlags_NoBackground);
    ImGui::PushTextWrapPos();
    ImGui::PushItemWidth(0.58f * size.x);
}

void gn_ui_end_panel(void) {
    ImGui::PopItemWidth();
    gn_ui_end_note();
}

void gn_ui_begin_note(const char *id, gn_point anchor, gn_point pivot, float wrap_width) {
    ImGui::SetNextWindowPos(vec(anchor), ImGuiCond_Always, vec(pivot));
    ImGui::SetNextWindowBgAlpha(0.8f);
    ImGui::Begin(id, nullptr,
                 ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoInputs |
                     ImGuiWindowFlags_AlwaysAutoResize | ImGuiWindowFlags_NoFocusOnAppearing);
    ImGui::PushTextWrapPos(wrap_width);
}

void gn_ui_end_note(void) {
    ImGui::PopTextWrapPos();
    ImGui::End();
}

void gn_ui_push_id(int id) {
    ImGui::PushID(id);
}

void gn_ui_pop_id(void) {
    ImGui::PopID();
}

bool gn_ui_section(const char *title, bool open_at_first) {
    ImGui::Spacing();
    return ImGui::CollapsingHeader(title, open_at_first ? ImGuiTreeNodeFlags_DefaultOpen : 0);
}

void gn_ui_text(gn_colour colour, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    ImGui::TextColoredV(colour_of(colour), format, arguments);
    va_end(arguments);
}

void gn_ui_same_line(float x) {
    ImGui::SameLine(x);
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
}

void gn_ui_progress(float fraction, const char *text) {
    ImGui::ProgressBar(fraction, {-1, 0}, text);
}

bool gn_ui_button(const char *label, float share_of_row) {
    const float row = ImGui::GetWindowContentRegionMax().x - ImGui::GetWindowContentRegionMin().x,
                gap = ImGui::GetStyle().ItemSpacing.x;
    return ImGui::Button(label, {share_of_row * (row + gap) - gap, 0});
}

// The text is drawn apart from the label, in which "##" would have a meaning.
bool gn_ui_choice(const char *text, bool chosen) {
    const ImVec2 corner = ImGui::GetCursorScreenPos();
    const bool pressed = ImGui::Selectable("##choice", chosen);
    ImGui::GetWindowDrawList()->AddText(corner, ImGui::GetColorU32(ImGuiCol_Text), text);
    return pressed;
}

bool gn_ui_checkbox(const char *label, bool *value) {
    return ImGui::Checkbox(label, value);
}

static const char *const FORMATS[] = {"%.0f", "%.1f", "%.2f"};

bool gn_ui_slider(const char *label, float *value, float min, float max, int decimals, bool logarithmic) {
    return ImGui::SliderFloat(label, value, min, max, FORMATS[decimals],
                              ImGuiSliderFlags_AlwaysClamp |
                                  (logarithmic ? ImGuiSliderFlags_Logarithmic : 0));
}

bool gn_ui_colour(const char *label, gn_colour *colour) {
    ImVec4 value = colour_of(*colour);
    const bool changed = ImGui::ColorEdit3(label, &value.x, ImGuiColorEditFlags_DisplayHex);
    *colour = __builtin_bswap32(ImGui::ColorConvertFloat4ToU32(value));
    return changed;
}

bool gn_ui_text_field(const char *id, char *text, size_t size) {
    ImGui::SetNextItemWidth(-1);
    return ImGui::InputText(id, text, size);
}

bool gn_ui_number_field(const char *label, float *value, int decimals) {
    return ImGui::InputFloat(label, value, 0, 0, FORMATS[decimals], ImGuiInputTextFlags_EnterReturnsTrue);
}

bool gn_ui_menu(const char *label, const char *const *items, int count, int *chosen) {
    const int rows_before_scrolling = 16;
    return ImGui::Combo(label, chosen, items, count, rows_before_scrolling);
}

void gn_ui_label(gn_point centre, gn_colour colour, const char *text) {
    const ImVec2 size = ImGui::CalcTextSize(text), corner(centre.x - size.x / 2, centre.y - size.y / 2);
    const float padding = size.y / 4;
    ImDrawList *list = ImGui::GetBackgroundDrawList();
    list->AddRectFilled(ImVec2(corner.x - padding, corner.y - padding),
                        ImVec2(corner.x + size.x + padding, corner.y + size.y + padding),
                        ImGui::GetColorU32(ImGuiCol_WindowBg), padding);
    list->AddText(corner, ImGui::ColorConvertFloat4ToU32(colour_of(colour)), text);
}

void gn_ui_outline(const gn_point *points, int count, gn_colour colour, float thickness) {
    ImDrawList *list = ImGui::GetBackgroundDrawList();
    for (int i = 0; i < count; i++)
        list->PathLineTo(vec(points[i]));
    list->PathStroke(colour_of(colour), count > 2 ? ImDrawFlags_Closed : ImDrawFlags_None, thickness);
}
