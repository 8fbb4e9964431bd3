from playwright.sync_api import expect

from tests.support import HOSTILE

# Each year samples a tenth of 10,000, so its prevalence is (n1 + n2)/1000: 10%, 12%, … 18%.
FIVE_YEARS = "".join(
    "\t".join(
        map(
            str,
            [2019 + i, 80 + 16 * i, 20 + 4 * i, 20, 880 - 20 * i, 900 + 144 * i, 8100 - 144 * i],
        )
    )
    + "\r\n"
    for i in range(5)
)


def open_grid(user):
    user.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    user.page.get_by_text("Several sites, years or tiers").click()
    user.settle()
    return user


def cell(user, row, column):
    return user.page.get_by_role("textbox", name=f"Row {row},").nth(column)


def paste(user, text, row=1):
    cell(user, row, 0).focus()
    user.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    user.page.keyboard.press("ControlOrMeta+v")
    user.settle()


def test_five_pasted_years_give_the_trend(visit):
    user = open_grid(visit())
    paste(user, FIVE_YEARS.replace("\t112\t", "\t11 2\t"))
    expect(cell(user, 3, 1)).to_have_value("11 2")
    expect(cell(user, 3, 1)).to_have_attribute("aria-invalid", "true")
    user.sees("n1 (signalled, reviewed, a case) is “11 2”")
    user.click("Go to the first marked cell")
    user.page.keyboard.type("112")
    user.click("Years or periods", "radio")
    user.sees("rose from 2019 to 2023: +2.0 percentage points a year")
    user.reload_once_kept('by":"period"')
    expect(cell(user, 3, 1)).to_have_value("112")
    user.sees("rose from 2019 to 2023: +2.0 percentage points a year")


def test_rows_typed_by_keyboard_stay_text_and_a_click_elsewhere_loses_none(visit):
    user, name = open_grid(visit()), HOSTILE[:44]
    user.click("Sites or groups", "radio")
    cell(user, 1, 0).focus()
    for text in (name, 16, 10, 4, 170, 20, 180, "South", 2, 3, 3, 92, 95):
        user.page.keyboard.insert_text(str(text))
        user.page.keyboard.press("Tab")
    user.page.keyboard.insert_text("1805")
    user.click("Four counts and totals", "radio")  # Without leaving the last cell first.
    user.sees("We estimate 152 cases among 2,400")
    expect(cell(user, 2, 5)).to_have_value("2000")
    cell(user, 2, 1).focus()
    for key in ("ArrowUp", "ArrowLeft"):
        user.page.keyboard.press(key)
    expect(cell(user, 1, 0)).to_be_focused()
    expect(cell(user, 1, 0)).to_have_value(name)
    user.page.keyboard.press("Control+Delete")
    user.sees("We estimate 100 cases among 2,000")


def test_a_cell_is_sent_though_the_grid_was_redrawn_while_it_was_typed(visit):
    user = open_grid(visit())
    paste(user, "North\t16\t10\t4\t170\t20\t180")
    # The headings follow this choice a moment later, when the user is in a cell already.
    user.page.get_by_role("radio", name="Years or periods").evaluate(
        """(choice, cell) => {
            choice.click();
            cell.focus();
            cell.select();
            document.execCommand("insertText", false, "380");
        }""",
        cell(user, 1, 6).element_handle(),
    )
    expect(user.page.get_by_role("columnheader", name="Year or period")).to_be_visible()
    user.page.keyboard.press("Tab")
    user.sees("among 600")


def test_on_a_phone_the_form_keeps_its_headings_and_the_grid_takes_200_rows(visit):
    user = visit(size=(390, 800))
    field = user.page.get_by_label("n5 (").bounding_box()
    heading = user.page.get_by_text("Not sampled", exact=True).first.bounding_box()
    assert abs(heading["x"] - field["x"]) < 4
    assert field["x"] + field["width"] < 390
    rows = [f"Site {i}\t1\t2\t3\t4\t5\t{'?' if i == 200 else 6}\n" for i in range(1, 201)]
    paste(open_grid(user), "".join(rows))
    user.click("Go to the first marked cell")
    expect(cell(user, 200, 6)).to_be_focused()
    expect(cell(user, 200, 6)).to_be_in_viewport(ratio=0.9)
    assert user.page.get_by_test_id("stMain").evaluate("e => e.scrollWidth - e.clientWidth") <= 1
