"""What a process needs in order to work on jobs."""

from service.jobs.broker import Broker
from service.jobs.database import Database
from service.jobs.intake import Intake
from service.jobs.keys import Keys
from service.jobs.ledger import Ledger
from service.jobs.sweeper import Sweeper
from service.settings import Settings


class Backend:
    """Connects to nothing until it is used."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database.of(settings)
        self.broker = Broker(settings)
        self.keys = Keys(self.database)
        self.ledger = Ledger(self.database, self.broker.announce, settings.lease_seconds)
        self.intake = Intake(self.ledger, settings.max_queued_jobs, settings.max_stored_bytes)
        self.sweeper = Sweeper(self.ledger, self.broker.messages_held, settings.max_job_seconds)

    def close(self) -> None:
        self.broker.close()
        self.database.close()
