// Mesh it with: gmsh -3 droplet.geo
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1};
Physical Surface("surface") = {1};
Physical Volume("lc") = {1};
Mesh.MeshSizeMin = 0.5;
Mesh.MeshSizeMax = 0.5;
Mesh.ElementOrder = 2;
