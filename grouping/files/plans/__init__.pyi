from .reading import PlanFile as PlanFile
