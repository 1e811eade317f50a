// A 1 x 2 x 3 brick: gmsh -3 brick.geo -format msh22 -bin -order 2 -o brick-order-2.msh
Point(1) = {0, 0, 0};
Extrude {1, 0, 0} { Point{1}; Layers{1}; }
Extrude {0, 2, 0} { Curve{1}; Layers{1}; }
made[] = Extrude {0, 0, 3} { Surface{5}; Layers{1}; };
Physical Surface("top") = {made[0]};
Physical Volume("brick") = {made[1]};
