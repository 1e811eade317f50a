// A made-up coastal aquifer in map coordinates (metres), with a gravel channel and a rock outcrop.
// Mesh it with: gmsh -2 aquifer.geo
h = 110; east = 452000; north = 4183000;
x[] = {0, 900, 2100, 3000, 3100, 3150, 3000, 1900, 700, 100, -100, -120};
y[] = {0, -150, 50, 300, 900, 1350, 1900, 2150, 2000, 1700, 1050, 600};
For i In {0:11}
  Point(i + 1) = {east + x[i], north + y[i], 0, h};
EndFor
For i In {1:12}
  Line(i) = {i, i % 12 + 1};
EndFor
Point(13) = {east + 1400, north + 700, 0, h};
Point(14) = {east + 1300, north + 1200, 0, h};
Spline(13) = {12, 13, 5};
Spline(14) = {6, 14, 11};
Point(15) = {east + 1550, north + 1520, 0, h}; Point(16) = {east + 1950, north + 1560, 0, h};
Point(17) = {east + 1900, north + 1820, 0, h}; Point(18) = {east + 1600, north + 1800, 0, h};
Line(15) = {15, 16}; Line(16) = {16, 17}; Line(17) = {17, 18}; Line(18) = {18, 15};
Curve Loop(1) = {1:4, -13, 12};
Curve Loop(2) = {13, 5, 14, 11};
Curve Loop(3) = {6:10, -14};
Curve Loop(4) = {15:18};
Plane Surface(1) = {1}; Plane Surface(2) = {2}; Plane Surface(3) = {3, 4};
Physical Curve("coast") = {10:12};
Physical Curve("mountain front") = {4:6};
Physical Surface("sand") = {1, 3};
Physical Surface("gravel channel") = {2};
