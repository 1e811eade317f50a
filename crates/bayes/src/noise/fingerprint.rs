//! The text by which stored caches know a noise family. It is spelt out, since no renaming here may change it.

use super::coupling::Coupling;
use super::interval::Slot;
use super::kernel::Kernel;
use super::parameter::NoiseParameter;

pub(super) fn of_family(
    deviations: &[(f64, Slot)],
    correlation: &Coupling,
    bounds: &[(f64, f64)],
    parameters: &[NoiseParameter],
    deviation_parameters: usize,
) -> String {
    let deviations = list(deviations, |&(factor, own)| format!("({factor:?}, {})", slot(own)));
    let correlation = coupling(correlation);
    let bounds = list(bounds, |(min, max)| format!("({min:?}, {max:?})"));
    let parameters = list(parameters, |&own| parameter(own));
    format!(
        "NoiseFamily {{ deviations: {deviations}, correlation: {correlation}, bounds: {bounds}, parameters: {parameters}, \
         deviation_parameters: {deviation_parameters} }}"
    )
}

fn list<T>(items: &[T], spell: impl Fn(&T) -> String) -> String {
    let mut text = String::from("[");
    for (index, item) in items.iter().enumerate() {
        text += if index == 0 { "" } else { ", " };
        text += &spell(item);
    }
    text + "]"
}

fn numbers(values: &[f64]) -> String {
    list(values, |value| format!("{value:?}"))
}

fn slot(slot: Slot) -> String {
    match slot {
        Slot::Known(value) => format!("Known({value:?})"),
        Slot::Theta(index) => format!("Theta({index})"),
    }
}

fn coupling(Coupling { kernel: own, series, decay }: &Coupling) -> String {
    let series = match series {
        Some(series) => format!("Some({})", list(series, usize::to_string)),
        None => "None".into(),
    };
    let decay = match decay {
        Some((times, scale)) => format!("Some(({}, {}))", numbers(times), slot(*scale)),
        None => "None".into(),
    };
    format!("Coupling {{ kernel: {}, series: {series}, decay: {decay} }}", kernel(own))
}

fn kernel(kernel: &Kernel) -> String {
    match kernel {
        Kernel::None => "None".into(),
        Kernel::Full => "Full".into(),
        Kernel::Given(matrix, size) => format!("Given({}, {size})", numbers(matrix)),
        Kernel::Constant(rho) => format!("Constant({})", slot(*rho)),
        Kernel::Exponential(places, length) => {
            format!("Exponential({}, {})", list(places, |place| numbers(place)), slot(*length))
        }
        Kernel::Separable(places, lengths) => {
            format!("Separable({}, {})", list(places, |place| numbers(place)), list(lengths, |&length| slot(length)))
        }
    }
}

fn parameter(parameter: NoiseParameter) -> String {
    match parameter {
        NoiseParameter::Std(sensor) => format!("Std({sensor})"),
        NoiseParameter::Scale => "Scale".into(),
        NoiseParameter::Rho => "Rho".into(),
        NoiseParameter::Length => "Length".into(),
        NoiseParameter::AxisLength(axis) => format!("AxisLength({axis})"),
        NoiseParameter::TimeScale => "TimeScale".into(),
    }
}
