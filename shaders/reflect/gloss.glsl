// A shiny material's radiance, over the shade of the open desk. Each layer passes on what it does not reflect.

uniform sampler2D correction; // from reflect.frag
uniform sampler2D albedos;    // see app/scene/reflect/brdf_table.h
uniform vec4 specular;        // of what is not metal: head-on, and in alpha at a grazing angle
uniform vec3 sampled_matte;
uniform vec3 sheen;
uniform float sheen_roughness, coat, coat_roughness, coat_normal_scale;
uniform sampler2D coat_normal_map;
uniform mat3x2 coat_normal_place;

uniform sampler2D baked_gloss; // the mean radiance over the lobe, for one view
uniform float baked_share;

centroid in vec3 vertex_inner_normal;

const float COAT_F0 = 0.04;
const float SKY_BLUR = 0.7; // about that of a cosine

vec3 albedo_at(float view_cosine, float roughness) {
    float steps = textureSize(albedos, 0).x;
    return textureLod(albedos, (vec2(sqrt(view_cosine), roughness) * (steps - 1) + 0.5) / steps, 0).rgb;
}

// The normals within a pixel widen a highlight, or it would flicker (Tokuyoshi and Kaplanyan, "Improved Geometric
// Specular Antialiasing").
float pixel_variance_of(vec3 normal) {
    vec3 right = dFdx(normal), down = dFdy(normal);
    return min(0.25 * (dot(right, right) + dot(down, down)), 0.1);
}

// The lightmap and the shadows were made for the smooth surface. Its bumps catch more or less of both.
vec3 soft_light(surface here, vec3 mapped) {
#ifdef NORMAL_MAP
    return mapped * min(far_light(here.normal, SKY_BLUR) / (far_light(here.tangent_frame[2], SKY_BLUR) + 1e-3), 2);
#else
    return mapped;
#endif
}

vec4 keys_on(surface here, vec3 normal, vec4 visible) {
#if defined NORMAL_MAP || defined COAT_NORMAL_MAP
    return visible * min(key_cosines(normal), 6 * key_cosines(here.tangent_frame[2]));
#else
    return visible * key_cosines(normal);
#endif
}

vec3 under_coat(surface here, vec3 view, vec4 visible, vec4 corrected, vec3 radiance) {
#ifdef COAT_NORMAL_MAP
    vec4 mapped = mapped_normal(here.tangent_frame, texel_of(coat_normal_map, coat_normal_place), coat_normal_scale);
#else
    vec4 mapped = vec4(here.tangent_frame[2], 0);
#endif
    vec3 normal = facing(mapped.xyz, view);
    float alpha = ggx_alpha(coat_roughness, 0).x, variance = pixel_variance_of(normal) + mapped.w;
    bearings to = bearings_in(frame_of(normal, here.grain), view, variance);
    float reflected = coat * dot(albedo_at(to.view.z, coat_roughness).xy, vec2(COAT_F0, 1));
    vec4 highlights = coat * mix(vec4(COAT_F0), vec4(1), grazing_shares(to)) * ggx_highlights(to, vec2(alpha));
    return mix(radiance, corrected.a * rough_guess(vertex_position, normal, view, alpha, variance), reflected) +
           key_shades * (keys_on(here, normal, visible) * highlights);
}

vec3 glossy_radiance(vec3 colour, vec3 mapped, vec4 visible) {
    // At the outline, a pixel's centre can lie far outside a triangle, where its normal would catch a stray lamp.
    vec3 outward = vertex_normal - vertex_inner_normal;
    surface here = surface_at(vertex_inner_normal + outward * min(0.05 * inversesqrt(dot(outward, outward) + 1e-12), 1));
    vec3 view = normalize(eye - vertex_position), normal = facing(here.normal, view), soft = soft_light(here, mapped);
    vec2 alpha = ggx_alpha(here.roughness, here.anisotropy);
    float variance = pixel_variance_of(normal);
    bearings to = bearings_in(frame_of(normal, here.grain), view, variance);
    vec4 keys = keys_on(here, normal, visible), corrected = textureLod(correction, vertex_lightmap_uv, 0);
    vec3 reflection = max(corrected.rgb + corrected.a * rough_guess(vertex_position, normal, view, mean_alpha(alpha), variance), 0);
#ifdef BAKED_GLOSS
    reflection = mix(reflection, textureLod(baked_gloss, vertex_lightmap_uv, 0).rgb, baked_share);
#endif
    vec3 shade = soft + key_shades * keys, albedo = albedo_at(to.view.z, sqrt(mean_alpha(alpha)));
#ifdef SAMPLED
    vec3 radiance = colour * (sampled_matte * shade + albedo * reflection +
                              matrixCompMult(key_shades, sampled_highlights(to)) * keys);
#else
    vec4 fresnel = mix(specular, vec4(colour, 1), here.metallic), highlights = keys * ggx_highlights(to, alpha);
    vec4 grazing = highlights * grazing_shares(to);
    float entering = 1 - max(max(specular.r, specular.g), specular.b) * albedo.x - specular.a * albedo.y;
    vec3 radiance = (1 - here.metallic) * entering * colour * shade +
                    fresnel.rgb * (albedo.x * reflection + key_shades * (highlights - grazing)) +
                    fresnel.a * (albedo.y * reflection + key_shades * grazing);
#endif
#ifdef SHEEN
    float fuzz = albedo_at(to.view.z, sheen_roughness).z;
    radiance = radiance * (1 - max(max(sheen.r, sheen.g), sheen.b) * fuzz) +
               sheen * (fuzz * soft + key_shades * (keys * sheen_highlights(to, sheen_roughness)));
#endif
#ifdef COATED
    radiance = under_coat(here, view, visible, corrected, radiance);
#endif
    return radiance;
}
