// Converts between linear light and the camera's codes. Its CPU twin is app/camera/response.h. Codes run from 0 to 1
// here, and light is 1 where the sensor clips. gn_response_use sets the uniforms.

// These are the parameters of a gn_tone_curve. `response_range` holds the power law's value at black, and how much it
// rises from there to white.
uniform vec2 response_exponents; // They are the gamma and its inverse.
uniform float response_toe, response_contrast, response_shoulder;
uniform vec2 response_range;
uniform vec3 response_gain_weights; // They weight the powers 1/4, 1/2 and 1; see gn_response_gain_weights.

const float RESPONSE_DARKEST = 1e-9; // pow() is undefined at 0.

vec3 response_decode(vec3 code) {
    vec3 v = 2.0 * code - 1.0, plain = 0.5 + 0.5 * v * inversesqrt(1.0 + response_contrast * (1.0 - v * v));
    vec3 compressed =
        pow(max(response_range.x + plain * response_range.y, RESPONSE_DARKEST), response_exponents.xxx) - response_toe;
    return compressed / (1.0 + response_shoulder * (1.0 - compressed));
}

vec3 response_encode(vec3 light) {
    vec3 x = clamp(light, RESPONSE_DARKEST, 1.0), compressed = x * (1.0 + response_shoulder) / (1.0 + response_shoulder * x);
    vec3 u = 2.0 * (pow(compressed + response_toe, response_exponents.yyy) - response_range.x) / response_range.y - 1.0;
    return 0.5 + 0.5 * u * sqrt(1.0 + response_contrast) * inversesqrt(1.0 + response_contrast * u * u);
}

// Returns the factor by which a code would change under the curve's power law alone, when its light is multiplied by
// `gain`. app/render/composite/desk_warp.h allows for the rest of the curve.
vec3 response_code_gain(vec3 gain) {
    vec3 root = sqrt(gain);
    return mat3(sqrt(root), root, gain) * response_gain_weights;
}
