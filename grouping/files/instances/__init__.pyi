from .writing import check_instance_path as check_instance_path
