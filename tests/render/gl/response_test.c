#include "io/path.h"
#include "render/gl/gpu_response.h"
#include "support/check.h"

enum { CODES = 256 };

static const gn_shader COVER = {
    .name = "cover",
    .text =
        "#version 330 core\n"
        "void main() { gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1); }"};

/* Evaluates a GLSL expression of `code`, which runs from 0 to 1, with shaders/gl/response.glsl. */
static void evaluate(const gn_response *response, const char *expression, float values[CODES]) {
    static gn_headless_context *context;
    static char text[16384];
    gn_path path;
    gn_bytes twin;
    assert_ok((context || (context = gn_headless_context_create(&error))) &&
              gn_path_of_data("shaders/gl/response.glsl", &path, &error) &&
              gn_file_read(path.text, sizeof text / 2, &twin, &error));
    snprintf(text, sizeof text,
             "#version 330 core\n%.*s\nout vec3 value;\n"
             "void main() { vec3 code = vec3(floor(gl_FragCoord.x) / 255.0); value = %s; }",
             (int)twin.size, (const char *)twin.data, expression);
    free(twin.data);
    const GLuint program = gn_program_create(&COVER, &(gn_shader){.name = "twin", .text = text}, "", &error);
    assert_ok(program);

    GLuint no_attributes;
    gn_target target = gn_target_create(GL_RGBA32F, CODES, 1);
    glGenVertexArrays(1, &no_attributes);
    glBindVertexArray(no_attributes);
    gn_target_bind(&target);
    glUseProgram(program);
    gn_response_use(response, program);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glReadPixels(0, 0, CODES, 1, GL_GREEN, GL_FLOAT, values);
    glDeleteVertexArrays(1, &no_attributes);
    glDeleteProgram(program);
    gn_target_destroy(&target);
    assert_ok(gn_gl_check("evaluating the twin", &error));
}

TEST(the_shader_decodes_and_encodes_as_the_response_does) {
    static const gn_tone_curve CURVES[] = {{.gamma = GN_MIN_GAMMA},
                                           {.gamma = GN_DEFAULT_GAMMA},
                                           {.gamma = GN_MAX_GAMMA},
                                           {.gamma = 2, .toe = 0.02f, .contrast = 0.8f},
                                           {.gamma = 2.4f, .contrast = 0.3f, .shoulder = 2}};
    for (int i = 0; i < GN_COUNT(CURVES); i++) {
        const gn_response response = gn_response_of_curve(CURVES[i]);
        float light[CODES], codes[CODES];
        evaluate(&response, "response_decode(code)", light);
        evaluate(&response, "response_encode(1.5 * code - 0.25)", codes); /* Both ends are out of range. */
        for (unsigned code = 0; code < CODES; code++) {
            assert_near(light[code], gn_response_decode(&response, code), 1e-5);
            assert_near(255 * codes[code], gn_response_encode(&response, 1.5f * (float)code / 255 - 0.25f),
                        0.51);
        }
    }
}

TEST(a_gain_on_a_code_is_that_gain_on_its_light) {
    const gn_response response = gn_response_of_gamma(GN_DEFAULT_GAMMA);
    float factors[CODES];
    evaluate(&response, "response_code_gain(0.02 + 2.98 * code)", factors);
    for (int i = 0; i < CODES; i++)
        assert_near(factors[i], pow(0.02 + 2.98 * i / 255, 1 / GN_DEFAULT_GAMMA), 0.007);
}

RUN_TESTS(cmocka_unit_test(the_shader_decodes_and_encodes_as_the_response_does),
          cmocka_unit_test(a_gain_on_a_code_is_that_gain_on_its_light))
