#include <cstdlib>
#include <cstring>

#include <GLFW/glfw3.h>
#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_opengl3.h>
#include <fontconfig/fontconfig.h>
#include <imgui_internal.h>

#include "session/ui/toolkit/shim.hpp"

extern "C" {
#include "core/clock.h"
#include "io/file.h"
#include "session/ui/toolkit/frame.h"
}

static const char SAMPLE[] = "Duplicate Rename Delete Undo Redo";
static const float FONT_SIZE = 15, SAMPLE_WIDTH = 204;
static const double MAX_UPDATE_S = 0.02;
// A dialog takes this many passes to appear, find its size and give a field the keyboard.
static const int SETTLING_PASSES = 4;

// Fonts of one height differ by a quarter in width, so the size is chosen to give some text the width that
// the panel is laid out for.
static float fitting_size(const char *file, float scale) {
    static const ImWchar LETTERS[] = {' ', 'z', 0};
    ImFontAtlas trial;
    const ImFont *font = trial.AddFontFromFileTTF(file, FONT_SIZE, nullptr, LETTERS);
    const float width =
        font && trial.Build() ? font->CalcTextSizeA(FONT_SIZE, FLT_MAX, 0, SAMPLE).x : SAMPLE_WIDTH;
    return roundf(scale * FONT_SIZE * ImClamp(SAMPLE_WIDTH / width, 0.7f, 1.2f));
}

// Loads the desktop's own sans-serif, with `density` texels to a window coordinate. Without one, ImGui falls
// back on its built-in font.
static void load_font(float scale, float density) {
    static const ImWchar LATIN_GREEK_CYRILLIC[] = {0x20, 0x24f, 0x370, 0x4ff, 0x2010, 0x2026, 0};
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
            ImGui::GetIO().Fonts->AddFontFromFileTTF(
                reinterpret_cast<char *>(file), density * fitting_size(reinterpret_cast<char *>(file), scale),
                nullptr, LATIN_GREEK_CYRILLIC);
        FcPatternDestroy(found);
    }
    ImGui::GetIO().FontGlobalScale = ImGui::GetIO().Fonts->Fonts.empty() ? 1 : 1 / density;
    FcPatternDestroy(wanted);
    FcConfigDestroy(config);
}

static void set_style(float scale) {
    static const struct {
        ImGuiCol part;
        gn_colour colour;
    } COLOURS[] = {
        {ImGuiCol_Text, GN_TEXT},
        {ImGuiCol_PopupBg, 0x22262dff},
        {ImGuiCol_Border, 0x4a5260ff},
        {ImGuiCol_Separator, 0x383d47ff},
        {ImGuiCol_FrameBg, 0x2c3038ff},
        {ImGuiCol_FrameBgHovered, 0x39404cff},
        {ImGuiCol_FrameBgActive, 0x39404cff},
        {ImGuiCol_Button, 0x3a4250ff},
        {ImGuiCol_ButtonHovered, 0x4b566aff},
        {ImGuiCol_ButtonActive, GN_ACCENT},
        {ImGuiCol_Header, 0x30486cff},
        {ImGuiCol_HeaderHovered, 0x39404cff},
        {ImGuiCol_HeaderActive, GN_ACCENT},
        {ImGuiCol_TitleBg, 0x2c3038ff},
        {ImGuiCol_TitleBgActive, 0x2c3038ff},
        {ImGuiCol_CheckMark, 0x7fb2ffff},
        {ImGuiCol_SliderGrab, 0x7fb2ffff},
        {ImGuiCol_SliderGrabActive, 0xffffffff},
        {ImGuiCol_PlotHistogram, GN_ACCENT},
        {ImGuiCol_ScrollbarBg, 0},
        {ImGuiCol_ModalWindowDimBg, 0}, // Blending the whole window is slow in software.
    };
    ImGuiStyle &style = ImGui::GetStyle() = ImGuiStyle();
    style.FrameRounding = style.GrabRounding = 3;
    style.PopupRounding = style.WindowRounding = 4;
    style.WindowBorderSize = 0;
    style.WindowPadding = {12, 10};
    style.FramePadding = {6, 4};
    style.ItemSpacing = {6, 5};
    style.ScrollbarSize = 10;
    style.ScaleAllSizes(scale);
    for (const auto &each : COLOURS)
        style.Colors[each.part] = colour_of(each.colour);
}

bool gn_ui_init(GLFWwindow *window, float scale, gn_error *error) {
    ImGui::CreateContext();
    ImGui::GetIO().IniFilename = nullptr;
    load_font(scale, 1);
    set_style(scale);
    if (!ImGui_ImplGlfw_InitForOpenGL(window, false) || !ImGui_ImplOpenGL3_Init("#version 330 core")) {
        ImGui::DestroyContext();
        return gn_fail(error, "cannot start the panel on this OpenGL driver");
    }
    ImGui::GetIO().UserData = new gn_ui_state();
    state().window = window;
    state().scale = scale;
    state().density = 1;
    state().pointer = {-1, -1};
    state().map_path = getenv("GNOMON_WIDGET_MAP");
    gn_events_attach(&state().queue, window);
    return true;
}

void gn_ui_shutdown(void) {
    gn_events_detach(&state().queue, state().window);
    delete &state();
    ImGui_ImplOpenGL3_Shutdown();
    ImGui_ImplGlfw_Shutdown();
    ImGui::DestroyContext();
}

void gn_ui_rescale(float scale) {
    state().scale = scale;
    ImGui_ImplOpenGL3_DestroyFontsTexture();
    ImGui::GetIO().Fonts->Clear();
    load_font(scale, state().density);
    set_style(scale);
    ImGui_ImplOpenGL3_CreateFontsTexture();
}

static void feed(const gn_event &event) {
    GLFWwindow *window = state().window;
    state().pointer = event.pointer;
    state().clicks += event.kind == GN_EVENT_BUTTON && event.action == GLFW_RELEASE;
    if (event.kind == GN_EVENT_KEY && event.action == GLFW_PRESS)
        state().key = event.code == GLFW_KEY_KP_ENTER ? GLFW_KEY_ENTER : event.code;
    if (event.kind == GN_EVENT_BUTTON && event.code < GN_COUNT(state().buttons))
        state().buttons[event.code] = event.action == GLFW_PRESS;
    else if (event.kind == GN_EVENT_SCROLL)
        ImGui_ImplGlfw_ScrollCallback(window, 0, event.notches);
    else if (event.kind == GN_EVENT_KEY)
        ImGui_ImplGlfw_KeyCallback(window, event.code, event.scancode, event.action, event.modifiers);
    else if (event.kind == GN_EVENT_TEXT)
        ImGui_ImplGlfw_CharCallback(window, static_cast<unsigned>(event.code));
}

// The back end asks GLFW where the pointer is now, which is ahead of the events.
static void restore_pointer() {
    ImGuiIO &io = ImGui::GetIO();
#if IMGUI_VERSION_NUM < 18700
    io.MousePos = vec(state().pointer);
    memcpy(io.MouseDown, state().buttons, sizeof state().buttons);
#else
    io.AddMousePosEvent(state().pointer.x, state().pointer.y);
    for (int button = 0; button < GN_COUNT(state().buttons); button++)
        io.AddMouseButtonEvent(button, state().buttons[button]);
#endif
}

static void run_pass(gn_ui_client client) {
    ImGui_ImplOpenGL3_NewFrame();
    ImGui_ImplGlfw_NewFrame();
    restore_pointer();
    ImGui::NewFrame();
    state().has_dialog = false;
    state().map = state().map_path ? "clicks\t" + std::to_string(state().clicks) + "\n" : "";
    client.build(client.context);
    if (!state().has_dialog && ImGui::GetTopMostPopupModal())
        ImGui::ClosePopupToLevel(0, true);
    ImGui::EndFrame();
    state().key = 0;
}

// A dialog may open or close with no event, and then needs passes of its own.
static void run_passes(gn_ui_client client, int count) {
    for (int i = 0; i < count && i < 4 * SETTLING_PASSES; i++) {
        const ImGuiWindow *dialog = ImGui::GetTopMostPopupModal();
        run_pass(client);
        count = ImGui::GetTopMostPopupModal() == dialog ? count : i + 1 + SETTLING_PASSES;
    }
}

static int passes_after(const gn_event &event) {
    const bool is_typing = gn_ui_wants_text() && event.code < GLFW_KEY_ESCAPE;
    switch (event.kind) {
    case GN_EVENT_TEXT:
    case GN_EVENT_EXPOSED:
        return 0;
    case GN_EVENT_KEY:
        return event.action == GLFW_PRESS && !is_typing ? SETTLING_PASSES : 1;
    case GN_EVENT_BUTTON:
    case GN_EVENT_DROP:
        return SETTLING_PASSES;
    default:
        return 1;
    }
}

// On Wayland a window learns how many pixels it has to a coordinate only once it is on a screen, and that
// changes as it moves to another. The rounding hides that both sizes are whole numbers.
static void follow_density() {
    int width = 0, width_px = 0;
    glfwGetWindowSize(state().window, &width, nullptr);
    glfwGetFramebufferSize(state().window, &width_px, nullptr);
    const float density =
        width > 0 ? roundf(20.0f * static_cast<float>(width_px) / static_cast<float>(width)) / 20 : 0;
    if (density >= 1 && density != state().density) {
        state().density = density;
        gn_ui_rescale(state().scale);
    }
}

void gn_ui_update(gn_ui_client client) {
    follow_density();
    const double until_s = gn_now_s() + MAX_UPDATE_S;
    for (gn_event event; gn_now_s() < until_s && gn_events_next(&state().queue, &event); free(event.path)) {
        const int passes = passes_after(event);
        // A character that was typed as a shortcut must not land in the field that the shortcut has opened.
        const bool is_spent = event.kind == GN_EVENT_TEXT && state().has_spent_key;
        if (event.kind != GN_EVENT_TEXT)
            state().has_spent_key =
                event.kind == GN_EVENT_KEY && event.action != GLFW_RELEASE && !gn_ui_wants_text();
        if (client.handle)
            client.handle(client.context, &event);
        if (!is_spent)
            feed(event);
        run_passes(client, passes);
    }
    run_passes(client, 1);
}

bool gn_ui_has_events(void) {
    return state().queue.count > 0;
}

// GLFW's own wait also ends for Wayland's answers to each swap, so a loop around it would never rest.
void gn_ui_wait(double timeout_s) {
    const double until_s = gn_now_s() + timeout_s;
    glfwPollEvents();
    for (double left_s = timeout_s; left_s > 0 && !gn_ui_has_events(); left_s = until_s - gn_now_s())
        glfwWaitEventsTimeout(left_s);
}

void gn_ui_draw(void) {
    ImGui::Render();
    ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
    gn_ui_state &own = state();
    if (own.map != own.written_map && gn_file_write(own.map_path, own.map.data(), own.map.size(), nullptr))
        own.written_map = own.map;
}

int gn_ui_pressed_key(void) {
    return state().key;
}

bool gn_ui_wants_text(void) {
    return ImGui::GetIO().WantTextInput;
}

bool gn_ui_is_busy(void) {
    return ImGui::IsAnyItemActive() || ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup);
}

void gn_ui_map_box(const char *label, ImVec2 low, ImVec2 high, bool is_visible) {
    // While a menu or a dialog is open, nothing else can be used.
    if (!state().map_path || GImGui->BeginPopupStack.Size < GImGui->OpenPopupStack.Size)
        return;
    std::string line(label, ImGui::FindRenderedTextEnd(label));
    for (char &letter : line)
        letter = letter == '\n' || letter == '\t' ? ' ' : letter;
    for (const float number : {low.x, low.y, high.x, high.y, is_visible ? 1.0f : 0.0f})
        line += '\t' + std::to_string(static_cast<int>(number));
    state().map += line + '\n';
}

void gn_ui_map_item(const char *label) {
    const ImRect box(ImGui::GetItemRectMin(), ImGui::GetItemRectMax());
    gn_ui_map_box(label, box.Min, box.Max, ImGui::GetCurrentWindowRead()->ClipRect.Contains(box.GetCenter()));
}
