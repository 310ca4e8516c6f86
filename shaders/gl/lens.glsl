// Maps the frame's pixels to the ideal pixels of app/render/gl/lens.h. gn_lens_use_map sets the uniforms.

// The map holds the ideal pixel that each pixel of the frame shows. The scale and the offset take the frame's pixels to
// its texture coordinates.
uniform sampler2D lens_map;
uniform vec2 lens_map_scale;
uniform vec2 lens_map_offset;

vec2 ideal_px(vec2 frame_px) {
#ifdef DISTORTED
    return textureLod(lens_map, frame_px * lens_map_scale + lens_map_offset, 0.0).xy;
#else
    return frame_px;
#endif
}
