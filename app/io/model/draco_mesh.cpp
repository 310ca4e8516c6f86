#include <draco/compression/decode.h>

extern "C" {
#include "io/model/draco_mesh.h"
}

struct gn_draco_mesh {
    std::unique_ptr<draco::Mesh> mesh;
};

gn_draco_mesh *gn_draco_decode(const void *data, size_t size, gn_error *error) {
    try {
        draco::DecoderBuffer buffer;
        buffer.Init(static_cast<const char *>(data), size);
        auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
        if (decoded.ok())
            return new gn_draco_mesh{std::move(decoded).value()};
        gn_error_set(error, "its Draco data is damaged: %s", decoded.status().error_msg());
    } catch (const std::exception &cause) {
        gn_error_set(error, "cannot decode its Draco data: %s", cause.what());
    }
    return nullptr;
}

void gn_draco_destroy(gn_draco_mesh **draco) {
    delete *draco;
    *draco = nullptr;
}

int64_t gn_draco_vertex_count(const gn_draco_mesh *draco) {
    return draco->mesh->num_points();
}

int64_t gn_draco_triangle_count(const gn_draco_mesh *draco) {
    return draco->mesh->num_faces();
}

void gn_draco_read_corners(const gn_draco_mesh *draco, uint32_t *corners) {
    for (draco::FaceIndex face(0); face < draco->mesh->num_faces(); ++face)
        for (const draco::PointIndex &corner : draco->mesh->face(face))
            *corners++ = corner.value();
}

bool gn_draco_read_attribute(gn_draco_mesh *draco, int64_t id, int width, float *values, bool *is_integer,
                             gn_error *error) {
    const int index = draco->mesh->GetAttributeIdByUniqueId(static_cast<uint32_t>(id));
    if (index < 0)
        return gn_fail(error, "its Draco data lacks an attribute");
    draco::PointAttribute *attribute = draco->mesh->attribute(index);
    attribute->set_normalized(false);
    *is_integer = draco::IsDataTypeIntegral(attribute->data_type());
    for (draco::PointIndex point(0); point < draco->mesh->num_points(); ++point, values += width) {
        const bool is_mapped =
            attribute->is_mapping_identity() || point.value() < attribute->indices_map_size();
        if (!is_mapped || attribute->mapped_index(point).value() >= attribute->size() ||
            !attribute->ConvertValue(attribute->mapped_index(point), static_cast<int8_t>(width), values))
            return gn_fail(error, "its Draco data is damaged");
    }
    return true;
}
