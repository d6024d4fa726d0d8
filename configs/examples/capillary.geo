// Mesh it with: gmsh -2 capillary.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Physical Curve("wall") = {1};
Physical Surface("lc") = {1};
MeshSize{:} = 0.4;
Mesh.ElementOrder = 2;
