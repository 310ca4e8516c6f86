// Looks through glass at what lies behind it, as glTF's KHR_materials_transmission and _volume describe. A ray bends
// where it enters a volume, runs for the material's thickness, and shows what the camera sees behind the place where it
// leaves. A thin wall bends nothing. Vectors are in the model frame.

uniform mat4 clip_from_model;
uniform sampler2D behind; // This is the picture of composite/behind.frag, in linear light at the camera's exposure.
// Clip space over w, times the first and plus the second, gives that picture's pixels.
uniform vec2 px_per_clip, behind_centre_px, behind_size_px;

// What is seen through glass is taken to lie this many model lengths behind it.
const float USUAL_GAP = 0.3;

// A rough face spreads a ray by this multiple of GGX's alpha, for each unit by which the index exceeds 1.
const float RAD_PER_ALPHA = 1.3;

// Returns the light that comes through, in RGB. Alpha is the share of what is directly behind that comes through too,
// and is left to blending. Where a ray is neither moved nor blurred, that keeps the real picture's own sharpness and
// shows every layer of glass.
vec4 refracted(surface here, vec3 passed) {
    vec3 ray = refract(normalize(vertex_position - eye), here.normal, 1.0 / ior);
    passed *= exp(-absorption * here.thickness);
    vec4 entry = clip_from_model * vec4(vertex_position, 1), exit = entry + clip_from_model * vec4(here.thickness * ray, 0);
    vec2 entry_px = px_per_clip * entry.xy / entry.w, exit_px = px_per_clip * exit.xy / max(exit.w, 1.0);
    float px_per_length = px_per_clip.y * length(transpose(clip_from_model)[1].xyz) / entry.w;
    float blur_px = RAD_PER_ALPHA * here.roughness * here.roughness * min(ior - 1.0, 1.0) * USUAL_GAP * px_per_length;
    // Filtering a level blurs by about half of its texel.
    vec3 light = textureLod(behind, (exit_px + behind_centre_px) / behind_size_px, log2(max(2.0 * blur_px, 1.0))).rgb;
    float straight = min(min(passed.r, passed.g), passed.b) * (1.0 - smoothstep(0.4, 1.2, distance(entry_px, exit_px) + blur_px));
    return vec4((passed - straight) * light, straight);
}
