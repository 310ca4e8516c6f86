// Converts between linear light and the camera's codes. Its CPU twin is app/camera/response.h. Codes run from 0 to 1
// here, and light is 1 where the sensor clips. gn_response_use sets the uniforms.

uniform vec2 response_exponents;    // They are the gamma and its inverse.
uniform vec3 response_gain_weights; // They weight the powers 1/4, 1/2 and 1; see gn_response_gain_weights.

const float RESPONSE_DARKEST = 1e-9; // pow() is undefined at 0.

vec3 response_decode(vec3 code) {
    return pow(max(code, RESPONSE_DARKEST), response_exponents.xxx);
}

vec3 response_encode(vec3 light) {
    return pow(clamp(light, RESPONSE_DARKEST, 1.0), response_exponents.yyy);
}

// Returns the factor by which a code changes when its light is multiplied by `gain`.
vec3 response_code_gain(vec3 gain) {
    vec3 root = sqrt(gain);
    return mat3(sqrt(root), root, gain) * response_gain_weights;
}

// Colours are blended and blurred as the values that these two convert to and from. With LINEAR_BLENDING those are
// linear light. Otherwise they are the squares of the codes, where gn_response_blends_as_squares allows that.
vec3 blendable_of(vec3 code) {
#ifdef LINEAR_BLENDING
    return response_decode(code);
#else
    return code * code;
#endif
}

vec3 code_of_blend(vec3 blend) {
#ifdef LINEAR_BLENDING
    return response_encode(blend);
#else
    return sqrt(blend);
#endif
}
