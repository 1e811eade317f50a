use approx::assert_relative_eq;
use bayes::{BiLaplacian, Data, Diffusion, Forcing, Interval, MapOptions, NoiseFactor, NoiseFamily};

use super::*;

/// The reference aquifer, with its lengths multiplied by `unit` and moved to `origin`, and its conductivity and its
/// sources multiplied by `conductivity`.
fn aquifer(unit: f64, origin: f64, conductivity: f64) -> Folder {
    let place = |x: f64| origin + unit * x;
    let (mut mesh, mut in_nodes) = (String::new(), false);
    for line in fs::read_to_string(reference("aquifer-22.msh")).unwrap().lines() {
        in_nodes = line == "$Nodes" || in_nodes && line != "$EndNodes";
        mesh += &match line.split(' ').collect::<Vec<_>>()[..] {
            [tag, x, y, _] if in_nodes => {
                format!("{tag} {} {} 0\n", place(x.parse().unwrap()), place(y.parse().unwrap()))
            }
            _ => format!("{line}\n"),
        };
    }
    let folder = Folder::with(&format!(
        r#"mesh.file = "mesh.msh"
        prior = {{ mean = {}, std = 0.8, correlation_length = {} }}
        sensors = {{ file = "wells.csv", budget = 2, min_distance = {} }}
        noise = {{ std = {{ min = 0.1, max = 0.4 }}, correlation = "exponential", length = {{ min = {}, max = {} }} }}
        utility = {{ criterion = "variance", linearize = "map", samples = 4 }}
        [model]
        kind = "diffusion"
        source = {}
        boundary = {{ river.value = 100.0, upland.value = 120.0, "valley wall".flux = {} }}
        wells = [{{ at = [{}, {}], rate = {} }}]"#,
        conductivity.ln(),
        600.0 * unit,
        300.0 * unit,
        50.0 * unit,
        900.0 * unit,
        1e-5 * conductivity / (unit * unit),
        1e-3 * conductivity / unit,
        place(600.0),
        place(500.0),
        -5.0 * conductivity,
    ));
    folder.write("mesh.msh", mesh);
    folder.write(
        "wells.csv",
        WELLS.iter().enumerate().fold("name,x,y\n".into(), |table: String, (at, [x, y])| {
            table + &format!("w{at},{},{}\n", place(*x), place(*y))
        }),
    );
    folder
}

const WELLS: [[f64; 2]; 5] = [[200.0, 300.0], [650.0, 850.0], [1050.0, 300.0], [1300.0, 620.0], [1850.0, 600.0]];

#[test]
fn results_depend_on_neither_the_origin_nor_the_units() {
    let plain = aquifer(1.0, 0.0, 1.0).json("run .");
    for other in [aquifer(1.0, 4e6, 1e-5), aquifer(1e-3, -7.0, 300.0)].map(|folder| folder.json("run .")) {
        assert_eq!(plain["design"], other["design"]);
        assert_relative_eq!(utility(&plain), utility(&other), max_relative = 1e-6);
    }
}

#[test]
fn invert_solves_the_problem_that_the_file_states() {
    let folder = aquifer(1.0, 0.0, 1.0);
    folder.write("heads.csv", "Value;Name\n116,5;w3\n103,0;w0\n");
    let result = folder.json("invert . --data heads.csv --out out");

    let library = || -> Result<_, bayes::Error> {
        let space =
            fem::Space::new(fem::gmsh::parse(&fs::read(reference("aquifer.msh")).unwrap()).unwrap().into_mesh()).into();
        let forcing =
            Forcing::new(&space).source(1e-5)?.fix("river", 100.0)?.fix("upland", 120.0)?.flux("valley wall", 1e-3)?;
        let model = Diffusion::new(&forcing.point_sources(&[[600.0, 500.0]], &[-5.0])?, &WELLS)?;
        let noise = NoiseFamily::uniform(5, Interval::known(0.25))?
            .with_exponential_correlation(&WELLS, Interval::known(475.0))?;
        let data = Data::new(NoiseFactor::new(&noise, &[], &[0, 3])?, vec![103.0, 116.5])?;
        bayes::find_map(&model, &BiLaplacian::from_std(&space, 0.8, 600.0, None)?, &data, &MapOptions::default())
    };
    let map = library().unwrap();
    let found =
        ["/prior_term", "/misfit_term", "/fitted/w0", "/fitted/w3", "/predicted/w1"].map(|path| number(&result, path));
    assert_relative_eq!(
        found[..],
        [map.prior_term, map.misfit_term, map.readings[0], map.readings[3], map.readings[1]][..],
        max_relative = 1e-4
    );
    assert!(result["converged"] == true && folder.read("out/fields.vtu").contains("posterior_std"));

    folder.write("heads.csv", "name,value\nw0,103\nw9,1\n");
    assert!(folder.refusal("invert . --data heads.csv").contains("line 3: no reading is named `w9`"));
}

#[test]
fn a_region_that_covers_the_mesh_acts_as_the_whole() {
    let folder = aquifer(1.0, 0.0, 1.0);
    let (text, plain) = (folder.read("problem.toml"), folder.json("run ."));
    let by_region =
        text.replace("mean = 0,", "mean = 3, region.aquifer.mean = 0,").replace("source = ", "region.5.source = ");
    assert_ne!(text, by_region);
    folder.write("problem.toml", by_region);
    assert_relative_eq!(utility(&plain), utility(&folder.json("run .")), max_relative = 1e-6);
}

#[test]
fn the_aquifer_inverts_its_readings() {
    let folder = Folder::new();
    folder.succeed("init --example aquifer");
    let result = folder.json("invert problem.toml --data readings.csv");
    let forecast = &result["forecasts"]["head at the farm"];
    assert!(result["converged"] == true && names(&result["warnings"]).is_empty());
    assert!(number(forecast, "/posterior_std") < number(forecast, "/prior_std") / 2.0);
}

#[test]
fn a_groups_name_and_number_are_one_boundary() {
    let folder = aquifer(1.0, 0.0, 1.0);
    let text = folder.read("problem.toml");
    let [by_name, by_number] = ["river", "1"].map(|boundary| {
        folder.write(
            "problem.toml",
            format!("{text}\n[[scenarios]]\nname = \"flood\"\nmodel.boundary.{boundary}.value = 115.0"),
        );
        folder.json("run .")["scenarios"].take()
    });
    assert_eq!(by_name, by_number);
    folder.write("problem.toml", text.replace("river.value", "1.value = 5.0, river.value"));
    assert!(folder.refusal("check .").contains("by its name and by its number"));
}

#[test]
fn a_refined_grid_gives_what_more_cells_do_with_boxes_and_a_table_of_velocities() {
    let value = |cells: usize, refine: usize| {
        let folder = Folder::with(&format!(
            "mesh = {{ size = [1.0, 1.0], cells = [{cells}, {cells}], refine = {refine} }}
            time = {{ end = 1.0, step = 0.1, scheme = 'second-order' }}
            prior = {{ std = 1.0, correlation_length = 0.5 }}
            sensors = {{ grid = [2, 2], times = [0.5, 1.0], budget = 2 }}
            noise.std = 0.05
            [model]
            kind = 'transport'
            diffusivity = 0.05
            velocity = 'wind.csv'
            boundary.inlet = {{ value = 0.0, box = [[0, 0], [0, 0.5]] }}
            boundary.outline = {{ value = 0.0, conductance = 0.3 }}"
        ));
        let mut table = String::from("x,y,vx,vy\n");
        for vertex in fem::Mesh::rectangle([1.0; 2], [cells; 2]).unwrap().vertices() {
            table += &format!("{},{},{},{}\n", vertex[0], vertex[1], vertex[1], -0.3 * vertex[0]);
        }
        folder.write("wind.csv", table);
        utility(&folder.json("run ."))
    };
    assert_relative_eq!(value(4, 2), value(16, 0), max_relative = 1e-9);
}

#[test]
fn refinement_keeps_a_files_groups_and_entities() {
    let folder = Folder::with_example("aquifer");
    let coarse = folder.json("check .")["mesh"].take();
    folder.edit("problem.toml", "[mesh]", "[mesh]\nrefine = 1");
    let fine = folder.json("check .")["mesh"].take();
    assert_eq!(number(&fine, "/cells"), 4.0 * number(&coarse, "/cells"));
    for part in ["boundaries", "regions", "boundary_entities", "region_entities"] {
        assert!(fine[part].is_array() && fine[part] == coarse[part], "{part}");
    }
}

#[test]
fn a_refinement_that_cannot_fit_is_refused() {
    for times in ["12", "64", "9223372036854775807"] {
        let message = Folder::with(&small(&[("cells", &format!("refine = {times}\ncells"))])).refusal("check .");
        assert_mentions(message, "mesh.refine: the refined mesh has more than the limit");
    }
    assert_mentions(
        Folder::with(&small(&[("cells", "refine = -1\ncells")])).refusal("check ."),
        "a whole number from 0",
    );
    assert_mentions(Folder::with(&format!("{SMALL}refine = 1")).refusal("check ."), "it belongs under [mesh]");
}

#[test]
fn a_mesh_in_other_units_than_the_prior_gets_a_warning() {
    let in_degrees = ("size = [1.0, 1.0]", "size = [0.035, 0.02]");
    for spread in ["std = 1.0\ncorrelation_length = 1000.0", "gamma = 140.0\ndelta = 0.0016"] {
        let folder = Folder::with(&small(&[in_degrees, ("std = 1.0\ncorrelation_length = 0.5", spread)]));
        assert_mentions(&folder.json("check .")["warnings"], "their units probably differ");
    }
}
