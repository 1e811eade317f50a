//! PEST folders with what real ones hold besides measurements.
//!
//! `north` and `south` have a prior variance of 1, and the forecast is their sum. Two old readings see `north`, and one
//! new reading sees each, so every answer has a closed form.

use super::*;

const JACOBIAN: &str = ",north,south\nold1,1,0\nold2,1,0\nnew1,1,0\nnew2,0,1\nextra,0,1\nfarm,1,1\n";
const PARAMETERS: &str = "north none relative 1 -1 3 all 1 0 1\nsouth none relative 1 -1 3 all 1 0 1\n";
const OBSERVATIONS: &str =
    "old1 1 10 heads\nold2 1 10 heads\nnew1 1 0 fresh\nnew2 1 0 fresh\nextra 1 0 spare\nfarm 1 0 future\n";
const PROBLEM: &str = "model = { control = 'm.pst', jacobians = ['j.csv'] }\nsensors.budget = 1\n";
/// What the two old readings add to the precision of `north`.
const OLD_PRECISION: f64 = 200.0;

fn classic() -> Folder {
    let folder = Folder::with(PROBLEM);
    folder.write("j.csv", JACOBIAN);
    folder.write(
        "m.pst",
        format!(
            "pcf\n* control data\nrestart estimation\n2 6 1 0 4\n* parameter data\n{PARAMETERS}\
             * observation groups\nheads\nfresh\nspare\nfuture\n* observation data\n{OBSERVATIONS}++forecasts(farm)\n"
        ),
    );
    folder
}

/// A control file of version 2, with these `settings` for its table of `observations`.
fn with_table(observations: &str, settings: &str) -> Folder {
    let folder = classic();
    folder.write("par.csv", "Name,Transform,Value,Lower Bound,Upper Bound\nnorth,none,1,-1,3\nsouth,none,1,-1,3\n");
    folder.write("obs.csv", observations);
    folder.write(
        "m.pst",
        format!(
            "pcf version=2\n* control data keyword\nforecasts farm\n* parameter data external\npar.csv\n\
             * observation data external\nobs.csv {settings}\n"
        ),
    );
    folder
}

fn add_option(folder: &Folder, option: &str) {
    folder.write("m.pst", format!("{}++{option}\n", folder.read("m.pst")));
}

/// Runs the folder, whose existing network must add this precision to `north` and none to `south`.
#[track_caller]
fn assert_network_gives(folder: &Folder, precision: f64) -> Value {
    let result = folder.json("run . --std 0.1");
    assert_close(&result, "/forecasts/farm/installed_std", (1.0 / (1.0 + precision) + 1.0).sqrt(), 1e-9);
    result
}

#[test]
fn limits_are_no_data() {
    for group in ["l_top", "less_than_top", "G_FLOW", "greater_x", "<@top"] {
        let folder = classic();
        folder.edit("m.pst", "extra 1 0 spare", &format!("extra 1 100 {group}"));
        let result = assert_network_gives(&folder, OLD_PRECISION);
        assert_mentions(&result["assumptions"], "limits on the model are neither data nor candidates");
        assert_eq!(result["candidates"], 4, "{group}");
    }
    let table = "obsnme,weight,obgnme,less_than\nold1,10,h,\nold2,10,h,\nnew2,0,h,\nextra,100,h,4.5\nfarm,0,f,\n";
    assert_network_gives(&with_table(table, ""), OLD_PRECISION);
}

#[test]
fn a_group_that_only_looks_like_limits_can_be_installed() {
    let folder = classic();
    folder.edit("m.pst", "old2 1 10 heads", "old2 1 10 g_river");
    assert_network_gives(&folder, 100.0);
    folder.write("problem.toml", format!("{PROBLEM}sensors.installed = ['heads', 'g_river']\n"));
    assert_network_gives(&folder, OLD_PRECISION);
}

#[test]
fn regularisation_is_no_data_in_its_mode_and_is_warned_of_in_another() {
    let folder = classic();
    folder.edit("m.pst", "extra 1 0 spare", "extra 1 100 regul_kh");
    assert_mentions(&folder.json("run .")["warnings"], "since the mode is not regularisation");
    folder.edit("m.pst", "estimation", "regularization");
    assert_mentions(&assert_network_gives(&folder, OLD_PRECISION)["assumptions"], "rows of regularisation");
}

const OLD_COVARIANCE: &str = "2 2 1\n0.01 0.005\n0.005 0.01\n* row and column names\nold1\nold2\n";

#[test]
fn a_groups_covariance_file_replaces_its_weights() {
    let folder = classic();
    folder.edit("m.pst", "groups\nheads\n", "groups\nheads old.cov\n");
    assert_mentions(
        &assert_network_gives(&folder, OLD_PRECISION)["warnings"],
        "`old.cov` of the group `heads` is missing",
    );
    for matrix in [OLD_COVARIANCE, "0.01 0.005\n0.005 0.01\n"] {
        folder.write("old.cov", matrix);
        assert_network_gives(&folder, 2.0 / 0.015);
    }
}

#[test]
fn every_form_of_an_uncertainty_block_is_read() {
    let unnamed = "2 2 1\n0.01 0.005\n0.005 0.01\n* row and column names\nr1\nr2\n";
    let blocks = [
        ("COVARIANCE_MATRIX\nfile old.dat", 2.0 / 0.015),
        ("COVARIANCE_MATRIX\nfile \"old.dat\" ~ from kriging\nvariance_multiplier 2", 1.0 / 0.015),
        ("COVARIANCE_MATRIX\nfile sub\\rows.mat\nfirst_parameter old1\nlast_parameter OLD2", 2.0 / 0.015),
        ("COVARIANCE_MATRIX\nfile sub/rows.mat\nparameter_list_file list.txt", 2.0 / 0.015),
        ("STANDARD_DEVIATION\nstd_multiplier 0.5\nold1 1\nold2 2", 5.0),
        ("PEST_CONTROL_FILE\nfile m.pst\nvariance_multiplier 4", 50.0),
    ];
    let folder = classic();
    add_option(&folder, "obscov(noise.unc)");
    fs::create_dir(folder.path("sub")).unwrap();
    folder.write("sub/rows.mat", unnamed);
    folder.write("old.dat", OLD_COVARIANCE);
    folder.write("list.txt", "old2\nold1\n");
    for (block, precision) in blocks {
        let kind = block.lines().next().unwrap();
        folder.write("noise.unc", format!("~ the noise\nSTART {block}\nEND {kind}\n"));
        assert_network_gives(&folder, precision);
    }
    let twice = "START STANDARD_DEVIATION\nold1 1\nEND STANDARD_DEVIATION\n\
                 START COVARIANCE_MATRIX\nfile old.dat\nEND COVARIANCE_MATRIX\n";
    folder.write("noise.unc", twice);
    assert_mentions(folder.refusal("run ."), "`old1` is listed twice");
}

#[test]
fn tables_may_have_plain_headings_and_marks_for_missing_values() {
    let table = "Name,Weight,Group,Standard Deviation\nold1,1,h,0.1\nold2,10,h,MARK\nnew2,0,h,MARK\nfarm,0,f,MARK\n";
    for (mark, settings) in
        [("9999", "missing_value 9999"), ("-1e30", ""), ("9999.0", "missing_values=9999"), ("na", "")]
    {
        assert_network_gives(&with_table(&table.replace("MARK", mark), settings), OLD_PRECISION);
    }
}

#[test]
fn a_point_parts_thousands_where_the_table_has_decimal_commas() {
    let table = "obsnme;obsval;weight;obgnme\nold1;2,5;1.000;h\nold2;0,25;10;h\nnew2;1;0;h\nfarm;1;0;f\n";
    assert_network_gives(&with_table(table, ""), 1e6 + 100.0);
}

#[test]
fn an_observation_table_gives_the_places() {
    let table = "obsnme,weight,obgnme,Easting,Northing\nold1,10,h,0,0\nold2,10,h,500,0\nnew1,0,h,900,0\nnew2,0,h,50,0\n\
                 farm,0,f,,\n";
    let folder = with_table(table, "");
    assert_eq!(names(&folder.json("run .")["added"]), ["new2"]);
    folder.write("problem.toml", format!("{PROBLEM}sensors.min_distance = 200\n"));
    assert_eq!(names(&folder.json("run .")["added"]), ["new1"]);
}

#[test]
fn a_name_is_the_same_in_either_unicode_form() {
    let folder = classic();
    folder.edit("m.pst", "old1", "Mu\u{308}hle");
    folder.edit("j.csv", "old1", "M\u{fc}hle");
    assert_eq!(names(&assert_network_gives(&folder, OLD_PRECISION)["installed"]), ["M\u{fc}hle", "old2"]);
}

#[test]
fn a_code_for_a_dry_cell_is_no_derivative() {
    let folder = classic();
    folder.edit("j.csv", "old2,1,0", "old2,1,-1e32");
    assert_mentions(folder.refusal("run ."), "the derivative of `old2` by `south` is -1e32");
    folder.edit("j.csv", "-1e32", "-99900");
    assert_mentions(&folder.json("run .")["warnings"], "the derivative of `old2` by `south` is -99900");

    folder.write("j.csv", JACOBIAN.replace("extra,0,1", "extra,1e32,1"));
    folder.write("problem.toml", format!("{PROBLEM}sensors.excluded = ['extra']\n"));
    assert_network_gives(&folder, OLD_PRECISION);
}

#[test]
fn a_parameter_that_was_tied_after_the_jacobian_follows_its_parent() {
    let folder = classic();
    folder.edit(
        "m.pst",
        "south none relative 1 -1 3 all 1 0 1\n",
        "south tied relative 2 -1 3 all 1 0 1\nsouth north\n",
    );
    let result = folder.json("run .");
    assert_close(&result, "/forecasts/farm/prior_std", 3.0, 1e-9);
    assert_close(&result, "/forecasts/farm/installed_std", 3.0 / (1.0 + OLD_PRECISION).sqrt(), 1e-9);
}

#[test]
fn a_forecast_may_come_from_a_scenarios_jacobian() {
    let folder = classic();
    folder.write("scenario.csv", ",south,north\ndrought,4,3\n");
    let problem = PROBLEM.replace("'j.csv'", "'j.csv', 'scenario.csv'");
    folder.write("problem.toml", format!("{problem}utility.forecasts = ['drought']\n"));
    let result = folder.json("run .");
    assert_close(&result, "/forecasts/drought/prior_std", 5.0, 1e-9);
    assert_close(&result, "/forecasts/drought/installed_std", (9.0 / (1.0 + OLD_PRECISION) + 16.0).sqrt(), 1e-9);
}

#[test]
fn what_bears_on_the_study_and_is_not_followed_is_named() {
    let options =
        ["ies_obs_en(noise.csv)", "ies_drop_conflicts(true)", "ies_par_en(prior.csv)", "opt_dec_var_groups(all)"];
    for option in options {
        let folder = classic();
        add_option(&folder, option);
        let name = option.split('(').next().unwrap();
        assert_mentions(&folder.json("run .")["warnings"], &format!("the option ++{name} is not used"));
    }
    let table = "obsnme,weight,obgnme,link_to\nold1,10,h,\nold2,10,h,old1\nnew2,0,h,\nfarm,0,f,\n";
    assert_mentions(&with_table(table, "").json("run .")["warnings"], "the column `link_to` is not used");
    assert_eq!(classic().json("run .")["warnings"], serde_json::json!([]));
}

/// The cells of an ensemble of the same model, with a run in each row.
fn runs() -> Vec<Vec<String>> {
    let mut table = vec!["real_name,old1,old2,new1,new2,extra,farm".split(',').map(String::from).collect()];
    for run in 0..60 {
        let north = (1.7 * f64::from(run)).sin();
        let south = (0.6 * f64::from(run)).cos();
        let values = [f64::from(run), north, north, north, south, 0.5 * south, north + south];
        table.push(values.iter().map(f64::to_string).collect());
    }
    table
}

fn with_runs(table: &[Vec<String>]) -> Folder {
    let folder = classic();
    let lines: Vec<String> = table.iter().map(|row| row.join(",")).collect();
    folder.write("m.0.obs.csv", lines.join("\n"));
    folder
}

fn forecasts_of(table: &[Vec<String>]) -> Value {
    with_runs(table).json("run m.pst --budget 1")["forecasts"].take()
}

#[test]
fn an_ensemble_may_be_saved_by_variables() {
    let table = runs();
    let turned: Vec<Vec<String>> = (0..7).map(|column| table.iter().map(|row| row[column].clone()).collect()).collect();
    assert_eq!(forecasts_of(&turned), forecasts_of(&table));
}

#[test]
fn columns_of_text_and_of_inactive_cells_cost_no_runs() {
    let mut table = runs();
    for (line, row) in table.iter_mut().enumerate() {
        row.push(if line == 0 { "status" } else { "converged" }.into());
        if line > 0 {
            row[5] = "1e30".into();
        }
    }
    let result = with_runs(&table).json("run m.pst --budget 1");
    assert_mentions(&result["warnings"], "1 candidate, so these are left out: extra");
    assert_close(&result, "/forecasts/farm/posterior_std", number(&forecasts_of(&runs()), "/farm/posterior_std"), 1e-9);
}

#[test]
fn a_restarted_ensemble_is_not_called_the_prior() {
    let folder = with_runs(&runs());
    add_option(&folder, "ies_restart_obs_en(first.4.obs.csv)");
    let result = folder.json("run m.pst --budget 1");
    assert_mentions(&result["warnings"], "restarts from ++ies_restart_obs_en(first.4.obs.csv)");
    assert_mentions(&result["warnings"], "as `file` under [model]");
}
