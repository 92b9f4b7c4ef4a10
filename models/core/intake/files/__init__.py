"""Step 1, from a file to grids of cells and to shapes. It knows formats, and nothing of the models."""

from ...messages import Message
from ...problems import InputError
from ..limits import open_zip, refusal
from .grid import Sheet
from .ods import read_ods
from .text import read_text
from .workbooks import read_xls, read_xlsx


def read_sheets(file: str, content: bytes) -> list[Sheet]:
    """The format is told from the content, since downloads often bear the wrong ending."""
    try:
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            return read_xls(file, content)
        if not content.startswith(b"PK\x03\x04"):
            return read_text(file, content)
        with open_zip(file, content) as archive:
            if "content.xml" in archive.namelist():
                return read_ods(file, archive)
            return read_xlsx(file, content, archive)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere inside the readers
        raise refusal(file, Message("The file cannot be read. Save it again as .xlsx or CSV.")) from error
