//! The names of the months.

/// One language to a line, the more common first. A `|` joins the forms of one month.
const LANGUAGES: [&str; 14] = [
    "january february march april may june july august september october november december",
    "januar|jänner februar märz|mrz april mai juni juli august september oktober november dezember",
    "janvier février|fevrier mars avril mai juin juillet août|aout septembre octobre novembre décembre|decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre|setiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart|mrt april mei juni juli augustus september oktober november december",
    "januari februari mars|marts april maj juni juli augusti september oktober november desember",
    "januari februari maret april mei juni juli agustus|agt september oktober november desember",
    "styczeń|stycznia luty|lutego marzec|marca kwiecień|kwietnia maja czerwiec|czerwca lipiec|lipca sierpień|sierpnia \
     wrzesień|września października listopada grudzień|grudnia",
    "leden|ledna února březen|března duben|dubna květen|května červen|června|čvn červenec|července|čvc srpen|srpna \
     září říjen|října listopadu prosinec|prosince",
    "январь|января февраль|февраля марта апрель|апреля май|мая июнь|июня июль|июля августа сентябрь|сентября \
     октябрь|октября ноябрь|ноября декабрь|декабря",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta syyskuuta lokakuuta \
     marraskuuta joulukuuta",
];

/// The month, from 1, that a word in lower case names or abbreviates.
pub fn month(word: &str) -> Option<u32> {
    if word.chars().count() < 3 {
        return None;
    }
    LANGUAGES.iter().find_map(|names| month_among(names, word))
}

fn month_among(names: &str, word: &str) -> Option<u32> {
    let mut abbreviated = Vec::new();
    for (month, forms) in (1..).zip(names.split(' ')) {
        if forms.split('|').any(|form| form == word) {
            return Some(month);
        }
        if forms.split('|').any(|form| form.starts_with(word)) {
            abbreviated.push(month);
        }
    }
    if let [only] = abbreviated[..] { Some(only) } else { None }
}
