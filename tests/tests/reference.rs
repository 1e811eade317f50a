//! Agreement with hIPPYlib on FEniCS.

use fixtures::Reference;

fn assert_agrees(reference: &Reference) {
    let rows = reference.compare().unwrap();
    assert!(rows.iter().all(|row| row.error <= row.tolerance), "{}: {rows:#?}", reference.mesh);
}

#[test]
fn every_reference_problem_agrees() {
    for name in Reference::NAMES {
        assert_agrees(&Reference::load(name).unwrap());
    }
}

#[test]
fn every_encoding_of_a_mesh_agrees() {
    for mesh in ["aquifer-22.msh", "aquifer-22-binary.msh", "aquifer-41-binary.msh"] {
        assert_agrees(&Reference { mesh: mesh.into(), ..Reference::load("aquifer").unwrap() });
    }
}
