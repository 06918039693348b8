"""What a process needs in order to work on jobs."""

from service.jobs.broker import Broker
from service.jobs.database import Database
from service.jobs.ledger import Ledger
from service.jobs.records import Records
from service.settings import Settings


class Backend:
    """Connects to nothing until it is used."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database)
        self.broker = Broker(settings)
        self.records = Records(self.database)
        self.ledger = Ledger(self.database, self.broker.announce, settings)

    def close(self) -> None:
        self.broker.close()
        self.database.close()
