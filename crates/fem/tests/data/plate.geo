// A 2 x 1 plate in two halves, in map coordinates. The meshes come from `gmsh -2 plate.geo` with:
//   plate-41.msh              -format msh41
//   plate-41-binary.msh       -format msh41 -bin -save_parametric
//   plate-22.msh              -format msh22
//   plate-22-binary.msh       -format msh22 -bin -save_parametric
//   plate-partitioned.msh     -format msh41 -part 2 -part_ghosts
//   plate-one-partition.msh   -format msh41 -part 2 -part_split (the first file)
//   plate-order-2.msh         -format msh22 -order 2
x = 500000; y = 4000000; z = 35;
Point(1) = {x, y, z, 2};         Point(2) = {x + 1, y, z, 2};     Point(3) = {x + 2, y, z, 2};
Point(4) = {x + 2, y + 1, z, 2}; Point(5) = {x + 1, y + 1, z, 2}; Point(6) = {x, y + 1, z, 2};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6};   Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2}; // clockwise
Physical Curve("río 河", 1) = {6};
Physical Curve("fault", 2) = {7};
Physical Curve(30) = {1, -2, 6};
Physical Surface("west half", 1) = {1};
Physical Surface("all", 2) = {-1, 2};
