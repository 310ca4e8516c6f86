#include <algorithm>
#include <string>
#include <vector>

#include <BRepAlgoAPI_BooleanOperation.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakePolygon.hxx>
#include <BRepBuilderAPI_MakeSolid.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <BRepLib.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <gp_Pln.hxx>

extern "C" {
#include "kit/print/solid.h"
}

// Where four planes should meet, single precision leaves them this far apart at most.
static const double SEWING_MM = 5e-3, FUZZ_MM = 1e-3;
static const double DEVIATION_MM = 0.02, DEVIATION_RAD = 0.3;

static const double MIN_PIECE_MM3 = 2;

struct gn_modeller {
    std::vector<TopoDS_Shape> solids;
    std::string failure;
};

// No exception crosses into C.
template <typename Body> static void attempt(gn_modeller *modeller, Body body) {
    try {
        if (modeller->failure.empty())
            body();
    } catch (const Standard_Failure &failure) {
        modeller->failure = std::string("Open CASCADE: ") + failure.GetMessageString();
    } catch (const std::exception &exception) {
        modeller->failure = exception.what();
    }
}

template <typename Maker> static gn_solid make(gn_modeller *modeller, Maker maker) {
    attempt(modeller, [&] { modeller->solids.push_back(maker()); });
    return {static_cast<int>(modeller->solids.size()) - 1};
}

gn_modeller *gn_modeller_create(gn_error *error) {
    auto *modeller = new (std::nothrow) gn_modeller;
    if (!modeller)
        gn_error_set(error, "out of memory");
    return modeller;
}

void gn_modeller_destroy(gn_modeller **modeller) {
    delete *modeller;
    *modeller = nullptr;
}

static gp_XYZ normal_of(const float plane[4]) {
    return {plane[0], plane[1], plane[2]};
}

static gp_Pnt intersection_of(const float a[4], const float b[4], const float c[4]) {
    const gp_XYZ p = normal_of(a), q = normal_of(b), r = normal_of(c);
    return (q.Crossed(r) * a[3] + r.Crossed(p) * b[3] + p.Crossed(q) * c[3]) / p.DotCross(q, r);
}

gn_solid gn_solid_of_faces(gn_modeller *modeller, const gn_solid_face *faces, int count) {
    return make(modeller, [&] {
        BRepBuilderAPI_Sewing sewing(SEWING_MM);
        for (const gn_solid_face *face = faces; face < faces + count; face++) {
            BRepBuilderAPI_MakePolygon outline;
            for (int i = 0; i < face->edge_count; i++)
                outline.Add(intersection_of(face->plane, face->edge_planes[i],
                                            face->edge_planes[(i + 1) % face->edge_count]));
            outline.Close();
            sewing.Add(BRepBuilderAPI_MakeFace(
                gp_Pln(face->plane[0], face->plane[1], face->plane[2], -face->plane[3]), outline.Wire()));
        }
        sewing.Perform();
        TopoDS_Solid solid = BRepBuilderAPI_MakeSolid(TopoDS::Shell(sewing.SewedShape()));
        BRepLib::OrientClosedSolid(solid);
        return solid;
    });
}

// The odd axis keeps the ball's poles and seam away from the symmetries of what is cut from it.
gn_solid gn_solid_ball(gn_modeller *modeller, float radius) {
    return make(modeller, [&] {
        return BRepPrimAPI_MakeSphere(gp_Ax2({0, 0, 0}, {0.031, 0.017, 1}, {1, 0.37, 0}), radius).Shape();
    });
}

gn_solid gn_solid_rod(gn_modeller *modeller, float diameter, float from_z, float to_z) {
    return make(modeller, [&] {
        return BRepPrimAPI_MakeCylinder(gp_Ax2({0, 0, from_z}, {0, 0, 1}, {-1, 0.37, 0}), diameter / 2,
                                        to_z - from_z)
            .Shape();
    });
}

static gn_solid combine(gn_modeller *modeller, BOPAlgo_Operation kind, gn_solid first, const gn_solid *others,
                        int count) {
    return make(modeller, [&] {
        TopTools_ListOfShape arguments, tools;
        arguments.Append(modeller->solids.at(first.index));
        for (int i = 0; i < count; i++)
            tools.Append(modeller->solids.at(others[i].index));
        BRepAlgoAPI_BooleanOperation operation;
        operation.SetOperation(kind);
        operation.SetArguments(arguments);
        operation.SetTools(tools);
        operation.SetFuzzyValue(FUZZ_MM);
        operation.SetNonDestructive(true);
        operation.SetUseOBB(true);
        operation.Build();
        if (operation.HasErrors())
            throw Standard_Failure("two solids could not be combined");
        return operation.Shape();
    });
}

gn_solid gn_solid_join(gn_modeller *modeller, gn_solid a, gn_solid b) {
    return combine(modeller, BOPAlgo_FUSE, a, &b, 1);
}

gn_solid gn_solid_common(gn_modeller *modeller, gn_solid a, gn_solid b) {
    return combine(modeller, BOPAlgo_COMMON, a, &b, 1);
}

gn_solid gn_solid_cut(gn_modeller *modeller, gn_solid from, const gn_solid *tools, int count) {
    return count ? combine(modeller, BOPAlgo_CUT, from, tools, count) : from;
}

static void add_triangles(const TopoDS_Face &face, std::vector<float> &numbers) {
    TopLoc_Location place;
    const auto &mesh = BRep_Tool::Triangulation(face, place);
    if (mesh.IsNull())
        throw Standard_Failure("a face could not be meshed");
    for (int t = 1; t <= mesh->NbTriangles(); t++)
        for (int i = 1; i <= 3; i++) {
            const gp_Pnt corner =
                mesh->Node(mesh->Triangle(t).Value(face.Orientation() == TopAbs_REVERSED ? 4 - i : i))
                    .Transformed(place);
            for (int axis = 1; axis <= 3; axis++)
                numbers.push_back(static_cast<float>(corner.Coord(axis)));
        }
}

float *gn_solid_triangles(gn_modeller *modeller, gn_solid solid, int *count, int *pieces, gn_error *error) {
    std::vector<float> numbers;
    *pieces = 0;
    attempt(modeller, [&] {
        const TopoDS_Shape &shape = modeller->solids.at(solid.index);
        if (!BRepCheck_Analyzer(shape).IsValid())
            throw Standard_Failure("the solid is not sound");
        const BRepMesh_IncrementalMesh mesher(shape, DEVIATION_MM, false, DEVIATION_RAD);
        for (TopExp_Explorer solids(shape, TopAbs_SOLID); solids.More(); solids.Next()) {
            GProp_GProps volume;
            BRepGProp::VolumeProperties(solids.Current(), volume);
            if (volume.Mass() < MIN_PIECE_MM3)
                continue;
            ++*pieces;
            for (TopExp_Explorer faces(solids.Current(), TopAbs_FACE); faces.More(); faces.Next())
                add_triangles(TopoDS::Face(faces.Current()), numbers);
        }
    });
    if (numbers.empty() || !modeller->failure.empty()) {
        gn_error_set(error, "cannot model the part (%s); change a size or a seed a little",
                     modeller->failure.empty() ? "nothing is left of it" : modeller->failure.c_str());
        return nullptr;
    }
    auto *copy = static_cast<float *>(gn_alloc(numbers.size(), sizeof(float), error));
    if (copy)
        std::copy(numbers.begin(), numbers.end(), copy);
    *count = static_cast<int>(numbers.size() / 9);
    return copy;
}
