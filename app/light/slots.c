#include "light/slots.h"

static int turned_direction(int direction, int quarter_turns) {
    static const int NEXT[GN_DIRECTIONS] = {2, 3, 1, 0, 4, 5};
    for (int i = 0; i < (quarter_turns & 3); i++)
        direction = NEXT[direction];
    return direction;
}

/* Returns the occluder bit for the neighbour in direction `across`, which lies in the voxel face's plane. */
static int bit_of(int direction, int across) {
    return 2 * (across / 2 == gn_voxel_face_axis(direction, 1)) + (across & 1);
}

void gn_slot_map_turn(const gn_slot_map *map, int quarter_turns, gn_slot_map *turned) {
    for (int slot = 0; slot < GN_SLOTS; slot++) {
        int own = slot / GN_OCCLUSIONS, direction = turned_direction(own, quarter_turns),
            occlusion = slot & GN_OCCLUSIONS / 2, first = 0, strides[2] = {0};
        for (int bit = 0; bit < 4; bit++) {
            int to = bit_of(direction, turned_direction(gn_occluder_direction(own, bit), quarter_turns)),
                stride = to / 2 ? GN_SLOT_SIDE : 1;
            occlusion |= (slot >> bit & 1) << to;
            if (bit & 1)
                continue;
            strides[bit / 2] = to & 1 ? -stride : stride;
            first += to & 1 ? stride * (GN_SLOT_SIDE - 1) : 0;
        }
        const vec4s *from = map->texels[gn_slot_index(direction, occlusion)] + first;
        for (int texel = 0; texel < GN_SLOT_TEXELS; texel++)
            turned->texels[slot][texel] =
                from[texel % GN_SLOT_SIDE * strides[0] + texel / GN_SLOT_SIDE * strides[1]];
    }
}
