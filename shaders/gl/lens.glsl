// Projects vertices through the real lens: the twin of gn_camera_project. Edges between them stay
// straight, which suits short edges and soft shadows.

uniform mat4 camera_from_model;
uniform mat4 clip_from_camera;
uniform vec3 radial_above; // k1, k2, k3
uniform vec3 radial_below; // k4, k5, k6
uniform vec2 tangential;
uniform vec4 prism;
uniform float widest_ray; // a corner of the frame; past it the polynomial means nothing

vec4 project_through_lens(vec3 position) {
    vec4 point = camera_from_model * vec4(position, 1);
    float depth = max(point.z, max(length(point.xy) / widest_ray, 1e-6));
    vec2 ray = point.xy / depth;
    float r2 = dot(ray, ray);
    vec3 powers = vec3(r2, r2 * r2, r2 * r2 * r2);
    vec2 bent = ray * (1 + dot(radial_above, powers)) / (1 + dot(radial_below, powers)) +
                2 * tangential * ray.x * ray.y + tangential.yx * (r2 + 2 * ray * ray) +
                vec2(dot(prism.xy, powers.xy), dot(prism.zw, powers.xy));
    return clip_from_camera * vec4(bent * depth, point.zw);
}
