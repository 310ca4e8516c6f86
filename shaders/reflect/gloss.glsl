// Computes a shiny material's radiance at a pixel, relative to the open desk's shade. The layers are glTF's: a base, a
// sheen and a clear coat, each of which passes on the light that it does not reflect. Vectors are in the model frame.

uniform sampler2D correction; // This lightmap from reflect.frag corrects approximate_reflection().
uniform sampler2D albedos;    // It holds directional albedos; see gn_tabulate_albedos.
uniform vec4 specular;        // RGB is the non-metal's reflectance at normal incidence, and alpha at a grazing angle.
uniform vec3 sampled_matte;   // This is the albedo of a sampled BRDF's diffuse part.

// These are the fields of gn_finish (app/core/geometry/material.h). Each matrix maps the mesh's uv to a texture's.
uniform vec3 sheen;
uniform float sheen_roughness, coat, coat_roughness, coat_normal_scale;
uniform sampler2D specular_map, specular_colour_map, sheen_map, sheen_roughness_map;
uniform sampler2D coat_map, coat_roughness_map, coat_normal_map;
uniform mat3 specular_place, specular_colour_place, sheen_place, sheen_roughness_place;
uniform mat3 coat_place, coat_roughness_place, coat_normal_place;

uniform sampler2D baked_gloss; // This lightmap holds the mean radiance over the specular lobe, for one fixed eye.
uniform float baked_share;     // It replaces this share of the reflection, from 0 to 1.

CENTROID_INPUT vec3 vertex_inner_normal; // This is vertex_normal, sampled inside the triangle.

const float COAT_F0 = 0.04; // A coat with a refractive index of 1.5 reflects this much at normal incidence.
const float SKY_BLUR = 0.7; // A cosine lobe is about this wide, in radians.

// Returns GGX's albedo as the factors of F0 in x and of F90 in y, and the sheen's albedo in z. For a sampled BRDF, it
// returns the RGB albedo.
vec3 albedo_at(float view_cosine, float roughness) {
    float steps = float(textureSize(albedos, 0).x);
    return textureLod(albedos, (vec2(sqrt(view_cosine), roughness) * (steps - 1.0) + 0.5) / steps, 0.0).rgb;
}

// Returns what the spread of normals within a pixel adds to alpha squared, without which a highlight would flicker
// (Tokuyoshi and Kaplanyan, "Improved Geometric Specular Antialiasing", 2019). The factor scales the derivatives to the
// pixel's filter, and the cap keeps an outline from turning rough.
float pixel_variance_of(vec3 normal) {
    vec3 right = dFdx(normal), down = dFdy(normal);
    return min(0.25 * (dot(right, right) + dot(down, down)), 0.1);
}

// The lightmap was made for the smooth surface. This scales it by the light that the bumped normal faces over the light
// that the smooth one faces, up to twofold.
vec3 soft_light(surface here, vec3 mapped) {
#ifdef NORMAL_MAP
    return mapped * min(far_light(here.normal, SKY_BLUR) / (far_light(here.tangent_frame[2], SKY_BLUR) + 1e-3), 2.0);
#else
    return mapped;
#endif
}

// Returns each key light's visibility times its cosine. The shadows were made for the smooth surface, so a bump's
// cosine is limited to six times the smooth one, and fades out at the terminator.
vec4 visible_cosines(surface here, vec3 normal, vec4 visible) {
#if defined NORMAL_MAP || defined COAT_NORMAL_MAP
    return visible * min(key_cosines(normal), 6.0 * key_cosines(here.tangent_frame[2]));
#else
    return visible * key_cosines(normal);
#endif
}

// This is what a surface does to the light at one pixel.
struct glossy_shading {
    vec3 radiance;
    vec3 passed; // This share of the light from behind comes through, before any of it is absorbed inside.
    surface here;
};

vec4 specular_here() {
    vec4 reflectance = specular;
#ifdef SPECULAR_COLOUR_MAP
    reflectance.rgb *= texel_of(specular_colour_map, specular_colour_place).rgb;
#endif
#ifdef SPECULAR_MAP
    reflectance *= texel_of(specular_map, specular_place).a;
#endif
    return reflectance;
}

// Lays the sheen over the base.
void add_sheen(light_angles to, vec3 soft, vec4 keys, inout glossy_shading under) {
    vec4 own = vec4(sheen, sheen_roughness);
#ifdef SHEEN_MAP
    own.rgb *= texel_of(sheen_map, sheen_place).rgb;
#endif
#ifdef SHEEN_ROUGHNESS_MAP
    own.a *= texel_of(sheen_roughness_map, sheen_roughness_place).a;
#endif
    float albedo = albedo_at(to.view.z, own.a).z, entering = 1.0 - max(max(own.r, own.g), own.b) * albedo;
    under.radiance =
        under.radiance * entering + own.rgb * (albedo * soft + key_shades * (keys * sheen_highlights(to, own.a)));
    under.passed *= entering;
}

// Lays the clear coat over the other layers. The object leaves the share `open` of the surroundings in view.
void add_coat(vec3 view, vec4 visible, float open, inout glossy_shading under) {
    surface here = under.here;
    float strength = coat, rough = coat_roughness;
#ifdef COAT_MAP
    strength *= texel_of(coat_map, coat_place).r;
#endif
#ifdef COAT_ROUGHNESS_MAP
    rough *= texel_of(coat_roughness_map, coat_roughness_place).g;
#endif
#ifdef COAT_NORMAL_MAP
    vec4 mapped = mapped_normal(here.tangent_frame, texel_of(coat_normal_map, coat_normal_place).rgb, coat_normal_scale);
#else
    vec4 mapped = vec4(here.tangent_frame[2], 0);
#endif
    vec3 normal = facing_normal(mapped.xyz, view);
    float alpha = ggx_alpha(rough, 0.0).x, variance = pixel_variance_of(normal) + mapped.w;
    light_angles to = light_angles_in(frame_of(normal, here.grain), view, variance);
    float reflected = strength * dot(albedo_at(to.view.z, rough).xy, vec2(COAT_F0, 1));
    vec4 highlights = strength * mix(vec4(COAT_F0), vec4(1), schlick_weights(to)) * ggx_highlights(to, vec2(alpha));
    under.radiance =
        mix(under.radiance, open * approximate_reflection(vertex_position, normal, view, alpha, variance), reflected) +
        key_shades * (visible_cosines(here, normal, visible) * highlights);
    under.passed *= 1.0 - reflected;
}

// `colour` is the base colour, `mapped` the lightmap's texel, and `visible` each key light's visibility.
glossy_shading shade_glossy(vec3 colour, vec4 mapped, vec4 visible) {
    // At the outline, a pixel's centre can lie far outside a triangle, where the extrapolated normal would catch a
    // stray lamp. So the normal may differ from the centroid's by at most 0.05.
    vec3 outward = vertex_normal - vertex_inner_normal;
    surface here =
        surface_at(vertex_inner_normal + outward * min(0.05 * inversesqrt(dot(outward, outward) + 1e-12), 1.0));
    vec3 view = normalize(eye - vertex_position), normal = facing_normal(here.normal, view),
         soft = soft_light(here, mapped.rgb);
    vec2 alpha = ggx_alpha(here.roughness, here.anisotropy);
    float variance = pixel_variance_of(normal);
    light_angles to = light_angles_in(frame_of(normal, here.grain), view, variance);
    vec4 keys = visible_cosines(here, normal, visible), corrected = textureLod(correction, vertex_lightmap_uv, 0.0);
    vec3 approximation = approximate_reflection(vertex_position, normal, view, mean_alpha(alpha), variance);
    vec3 reflection = mapped.a * max(corrected.rgb + corrected.a * approximation, 0.0);
#ifdef BAKED_GLOSS
    reflection = mix(reflection, textureLod(baked_gloss, vertex_lightmap_uv, 0.0).rgb, baked_share);
#endif
    vec3 shade = soft + key_shades * keys, albedo = albedo_at(to.view.z, sqrt(mean_alpha(alpha)));
    glossy_shading result = glossy_shading(vec3(0), vec3(0), here);
#ifdef SAMPLED
    result.radiance = colour * (sampled_matte * shade + albedo * reflection +
                                matrixCompMult(key_shades, sampled_highlights(to)) * keys);
#else
    vec4 own = specular_here(), fresnel = mix(own, vec4(colour, 1), here.metallic);
    vec4 highlights = keys * ggx_highlights(to, alpha), grazing = highlights * schlick_weights(to);
    vec3 entering = (1.0 - here.metallic) * (1.0 - max(max(own.r, own.g), own.b) * albedo.x - own.a * albedo.y) * colour;
#ifdef TRANSMISSIVE
    result.passed = here.transmission * entering;
#endif
    result.radiance = (entering - result.passed) * shade +
                      fresnel.rgb * (albedo.x * reflection + key_shades * (highlights - grazing)) +
                      fresnel.a * (albedo.y * reflection + key_shades * grazing);
#endif
#ifdef SHEEN
    add_sheen(to, soft, keys, result);
#endif
#ifdef COATED
    add_coat(view, visible, mapped.a * corrected.a, result);
#endif
    return result;
}
