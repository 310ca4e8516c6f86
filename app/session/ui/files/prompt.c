#include "session/ui/files/prompt.h"

#include <GLFW/glfw3.h>

#include "session/ui/toolkit/screen.h"

static const float WIDTH = 440;

static void fall_back(gn_file_prompt *prompt) {
    gn_chooser_close(&prompt->chooser);
    gn_browser_start(&prompt->browser, &prompt->request);
    prompt->stage = GN_PROMPT_BUILT_IN;
}

void gn_file_prompt_open(gn_file_prompt *prompt, const gn_choice_request *request) {
    gn_chooser_close(&prompt->chooser);
    gn_path_set(&prompt->folder, NULL, "%s", request->folder ? request->folder : ".");
    gn_path_set(&prompt->name, NULL, "%s", request->name ? request->name : "");
    prompt->request = *request;
    prompt->request.folder = prompt->folder.text;
    prompt->request.name = prompt->name.text;
    prompt->stage = GN_PROMPT_ON_DESKTOP;
    if (!(prompt->chooser = gn_chooser_open(&prompt->request, NULL)))
        fall_back(prompt);
}

static gn_choice_state wait_for_desktop(gn_file_prompt *prompt) {
    gn_choice_state state = gn_chooser_poll(prompt->chooser, &prompt->chosen);
    if (state == GN_CHOICE_PENDING && gn_ui_begin_dialog("Waiting for the file chooser", WIDTH)) {
        gn_ui_text(GN_TEXT, "The desktop's file chooser opens in a window of its own.");
        state = gn_ui_button("Cancel", 0.5f) || gn_ui_pressed_key() == GLFW_KEY_ESCAPE ? GN_CHOICE_CANCELLED
                                                                                       : state;
        gn_ui_same_line(0);
        state = gn_ui_button("Choose here instead", 0.5f) ? GN_CHOICE_UNAVAILABLE : state;
        gn_ui_end_dialog();
    }
    if (state == GN_CHOICE_UNAVAILABLE)
        fall_back(prompt);
    return state == GN_CHOICE_UNAVAILABLE ? GN_CHOICE_PENDING : state;
}

static gn_choice_state confirm(gn_file_prompt *prompt) {
    if (!gn_ui_begin_dialog("Replace the file?", WIDTH))
        return GN_CHOICE_PENDING;
    gn_ui_text(GN_TEXT, "There is already a file called %s.", gn_path_name(prompt->chosen.text));
    if (gn_ui_button("Choose another name", 0.5f) || gn_ui_pressed_key() == GLFW_KEY_ESCAPE) {
        const gn_choice_request request = prompt->request;
        gn_file_prompt_open(prompt, &request);
    }
    gn_ui_same_line(0);
    const bool replaces = gn_ui_button("Replace", 0.5f);
    gn_ui_end_dialog();
    return replaces ? GN_CHOICE_MADE : GN_CHOICE_PENDING;
}

/* The desktop's chooser has asked about the name that it returns, but not about that name with an ending
 * added. */
static bool needs_consent(gn_file_prompt *prompt) {
    const char *const *endings = prompt->request.endings;
    if (prompt->request.kind != GN_CHOOSE_NEW_FILE || prompt->stage == GN_PROMPT_CONFIRMING)
        return false;
    const bool adds_ending = endings && !gn_has_one_of_endings(prompt->chosen.text, endings);
    if (adds_ending)
        gn_path_set(&prompt->chosen, NULL, "%s%s", prompt->chosen.text, endings[0]);
    return (adds_ending || prompt->stage == GN_PROMPT_BUILT_IN) && gn_path_exists(prompt->chosen.text);
}

gn_choice_state gn_file_prompt_draw(gn_file_prompt *prompt) {
    const gn_choice_state state = prompt->stage == GN_PROMPT_ON_DESKTOP ? wait_for_desktop(prompt)
                                  : prompt->stage == GN_PROMPT_BUILT_IN
                                      ? gn_browser_draw(&prompt->browser, &prompt->request, &prompt->chosen)
                                      : confirm(prompt);
    if (state == GN_CHOICE_PENDING)
        return state;
    gn_chooser_close(&prompt->chooser);
    prompt->stage =
        state == GN_CHOICE_MADE && needs_consent(prompt) ? GN_PROMPT_CONFIRMING : GN_PROMPT_CLOSED;
    return prompt->stage == GN_PROMPT_CLOSED ? state : GN_CHOICE_PENDING;
}

void gn_file_prompt_close(gn_file_prompt *prompt) {
    gn_chooser_close(&prompt->chooser);
    prompt->stage = GN_PROMPT_CLOSED;
}

void gn_file_prompt_free(gn_file_prompt *prompt) {
    gn_file_prompt_close(prompt);
    gn_errand_wait(&prompt->browser.errand);
}
